"""What a table needs to know of each row's solver."""

from slackfree.report.table import Frame
from slackfree.solvers import stored_solver


def machines(frame: Frame) -> Frame:
    """For each row: gates, atoms or classical."""
    return frame.solver.map(lambda name: stored_solver(name).machine)


def chooses_depth(frame: Frame) -> Frame:
    """Whether the device's errors set the row's layers, unless the user did."""
    return frame.solver.map(lambda name: stored_solver(name).depth is not None).astype(bool)


def has_ansatz(frame: Frame) -> Frame:
    return frame.solver.map(lambda name: stored_solver(name).has_ansatz).astype(bool)
