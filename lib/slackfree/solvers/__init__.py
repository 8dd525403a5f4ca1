"""The `Solver` value, and the built-in solvers, one to a file. Those are imported only when they are named."""

from slackfree.solvers.solver import Solver, has_twin, machine_of, solver_of, stored_solver, train

__all__ = ["Solver", "has_twin", "machine_of", "solver_of", "stored_solver", "train"]
