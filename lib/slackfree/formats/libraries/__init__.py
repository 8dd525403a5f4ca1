"""The formats of the public instance libraries: OR-Library, SAC-94, DIMACS, TSPLIB and QOBLIB."""
