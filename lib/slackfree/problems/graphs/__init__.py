"""The independent set problem."""
