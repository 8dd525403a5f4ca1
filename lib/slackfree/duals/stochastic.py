"""The subgradient method on a random batch of rows."""

import numpy as np

from slackfree.duals.oracle import Oracle
from slackfree.duals.polyak import PolyakStep

BATCH = 0.75
"""The share of rows in a batch. With half, small knapsacks stay over 1% from the LP bound."""


def stochastic(oracle: Oracle) -> None:
    multipliers, step = np.zeros(oracle.size), PolyakStep(oracle)
    batch, typical = max(1, min(oracle.size - 1, round(BATCH * oracle.size))), 0.0
    while not oracle.done:
        rows = oracle.random.choice(oracle.size, batch, replace=False)
        cut = oracle.evaluate(multipliers, rows)
        slope = np.where((multipliers[rows] <= oracle.lower[rows]) & (cut.slope > 0), 0.0, cut.slope)
        # One batch may have a tiny slope by chance, so recent batches bound the step too.
        estimate = float(slope @ slope) * oracle.size / batch
        typical = 0.8 * typical + 0.2 * estimate
        if estimate > 1e-24:
            multipliers[rows] -= step.length(cut.value, max(estimate, typical)) * slope
            multipliers = oracle.project(multipliers)
