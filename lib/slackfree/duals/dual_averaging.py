"""Dual averaging: each point is a multiple of the running sum of subgradients."""

import numpy as np

from slackfree.duals.oracle import Oracle


def dual_averaging(oracle: Oracle) -> None:
    """`λ = centre - radius · Σ s / √(Σ |s|²)`, restarted in epochs from the best point."""
    radius, epoch = 1.0, max(10, oracle.calls // 8)
    while not oracle.done:
        centre = multipliers = oracle.best_at
        total, squares = np.zeros(oracle.size), 0.0
        for _ in range(epoch):
            slope = oracle.evaluate(multipliers).slope
            moving = slope[(multipliers > oracle.lower) | (slope < 0)]
            total, squares = total + slope, squares + float(moving @ moving)
            if oracle.done or squares == 0:
                return
            multipliers = oracle.project(centre - radius * total / np.sqrt(squares))
        # The distance just travelled is the best guess at the distance still to go.
        radius = max(float(np.linalg.norm(oracle.best_at - centre)), radius / 2)
