"""The subgradient method on a random batch of rows."""

import numpy as np

from slackfree.basics import Vector
from slackfree.duals.oracle import Cut, Oracle
from slackfree.duals.subgradient import descend

BATCH = 0.75
"""The share of rows in a batch."""


def stochastic(oracle: Oracle) -> None:
    """A row outside the batch keeps the slope that it last had, which takes most of the noise out of a step."""
    batch, slope = max(1, min(oracle.size - 1, round(BATCH * oracle.size))), np.zeros(oracle.size)

    def estimate(multipliers: Vector) -> Cut:
        rows = oracle.random.permutation(oracle.size)[:batch]
        cut = oracle.evaluate(multipliers, rows)
        slope[rows] = cut.slope
        return Cut(cut.at, cut.value, slope)

    descend(oracle, estimate)
