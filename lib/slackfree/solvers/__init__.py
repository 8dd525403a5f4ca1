"""The built-in solvers, one to a file. Each file ends in the `Solver` value that `basics/parts.py` lists."""
