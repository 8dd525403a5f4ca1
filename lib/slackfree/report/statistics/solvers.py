"""What a table needs to know of each row's solver."""

from slackfree.basics import stored_solver
from slackfree.report.table import Frame


def machines(frame: Frame) -> Frame:
    """For each row: gates, atoms or classical."""
    return frame.solver.map(lambda name: stored_solver(name).machine)


def has_ansatz(frame: Frame) -> Frame:
    return frame.solver.map(lambda name: stored_solver(name).has_ansatz).astype(bool)
