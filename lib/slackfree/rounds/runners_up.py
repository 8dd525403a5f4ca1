"""The best distinct feasible shots so far."""

import numpy as np

from slackfree.basics import Bits, tally, time_is_up
from slackfree.encode import QubitMap
from slackfree.problems import Problem

CHUNK = 64
"""Shots that are lifted to the whole model at once."""


def with_shots(
    kept: Bits | None, most: int, problem: Problem, qubit_map: QubitMap, shots: Bits, best: Bits | None
) -> Bits:
    """Best first. `best` is the search's own, which may join the shots of several cores."""
    points = np.empty((0, problem.variables), dtype=np.uint8) if kept is None else kept
    if best is not None:
        points = _best_distinct(np.vstack([best, points]), most, problem)
    distinct, _ = tally(shots)
    for start in range(0, len(distinct), CHUNK):
        if start and time_is_up():
            break
        points = _best_distinct(
            np.vstack([points, qubit_map.lift(problem, distinct[start : start + CHUNK])]), most, problem
        )
    return points


def _best_distinct(points: Bits, most: int, problem: Problem) -> Bits:
    values = problem.feasible_values(points)
    found: dict[bytes, int] = {}
    for index in np.argsort(-values, kind="stable")[: np.isfinite(values).sum()].tolist():
        found.setdefault(problem.decisions(points[index]), index)
        if len(found) == most:
            break
    return points[list(found.values())]
