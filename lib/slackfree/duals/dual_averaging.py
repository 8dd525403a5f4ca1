"""Dual averaging: each point comes from the running sum of subgradients, and not from the point before."""

import numpy as np

from slackfree.duals.oracle import Oracle
from slackfree.duals.steps import Steps


def dual_averaging(oracle: Oracle) -> None:
    """`z = [centre - r · Σs / √Σs²]₊`, row by row. Each epoch starts the sums afresh, from where the last ended.

    The oracle is asked at a running mean of `z`, as in Nesterov and Shikhman's double averaging.
    """
    steps, multipliers = Steps(oracle), np.zeros(oracle.size)
    memory = 0.3 * steps.epoch + 0.5
    while True:
        centre, total, squares = multipliers, np.zeros(oracle.size), np.full(oracle.size, 1e-24)
        radius, ended = steps.lengths * np.sqrt(steps.epoch), False
        while not ended:
            if oracle.done:
                return
            slope = oracle.evaluate(multipliers).slope
            total, squares = total + slope, squares + slope * slope
            aim = oracle.project(centre - radius * total / np.sqrt(squares))
            multipliers = multipliers + (aim - multipliers) / memory
            ended = steps.record(multipliers)
