"""Whether chance explains a circuit's lead over its controls."""

import numpy as np

from slackfree.basics import Bits, Vector
from slackfree.encode import QubitMap
from slackfree.problems import Problem
from slackfree.score.scores import chunk_of

SIGNIFICANT = 0.05
"""At most one false claim in twenty."""


def shot_values(problem: Problem, qubit_map: QubitMap, shots: Bits) -> Vector:
    chunk = chunk_of(problem)
    parts = (qubit_map.lift(problem, shots[start : start + chunk]) for start in range(0, len(shots), chunk))
    return np.concatenate([problem.feasible_values(np.ascontiguousarray(part)) for part in parts])


def chance_of_lead(ahead: int, shots: int) -> float:
    """That the best `ahead` of two pooled samples of `shots` each all come from one named sample, if both are alike.

    This is Rosenbaum's exceedance test. It is exact, assumes nothing of the distribution, and ties only raise it.
    """
    places = np.arange(ahead)
    return float(np.prod((shots - places) / (2 * shots - places)))
