"""Simulated annealing, and the row weights that follow a solver's shots."""
