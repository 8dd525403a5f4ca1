"""General programs, and their way from the author's statement to a model over bits."""
