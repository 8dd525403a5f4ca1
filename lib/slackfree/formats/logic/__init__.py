"""Problems of Boolean logic: clauses, and pseudo-Boolean constraints."""
