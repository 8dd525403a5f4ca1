"""The projected subgradient method: the paper's Algorithm 1."""

import numpy as np

from slackfree.duals.oracle import Oracle
from slackfree.duals.polyak import PolyakStep


def subgradient(oracle: Oracle) -> None:
    multipliers, step = np.zeros(oracle.size), PolyakStep(oracle)
    while not oracle.done:
        cut = oracle.evaluate(multipliers)
        # A slack row whose multiplier is already zero cannot move, and must not shorten the step.
        slope = np.where((multipliers <= oracle.lower) & (cut.slope > 0), 0.0, cut.slope)
        if slope @ slope < 1e-24:
            return
        multipliers = oracle.project(multipliers - step.length(cut.value, float(slope @ slope)) * slope)
