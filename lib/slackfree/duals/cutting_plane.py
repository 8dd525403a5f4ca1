"""Kelley's cutting-plane method, inside a box that follows the best point."""

import highspy
import numpy as np

from slackfree.duals.oracle import Oracle

MAX_COEFFICIENTS = 30_000
"""The LP is dense and keeps every cut. Past this size its solves cost more than they gain."""


def cutting_plane(oracle: Oracle) -> None:
    size = oracle.size
    lp = highspy.Highs()
    lp.silent()
    lp.setOptionValue("primal_feasibility_tolerance", 1e-9)
    # The last column is the model's height, which the LP minimises.
    lp.addVars(size + 1, np.full(size + 1, -np.inf), np.full(size + 1, np.inf))
    lp.changeColCost(size, 1.0)
    columns = np.arange(size + 1, dtype=np.int32)
    multipliers, radius, promised = np.zeros(size), 0.5, np.inf
    while not oracle.done and lp.getNumRow() < max(50, MAX_COEFFICIENTS // size):
        before = oracle.best
        cut = oracle.evaluate(multipliers)
        lp.addRow(cut.intercept, np.inf, size + 1, columns, np.append(-cut.slope, 1.0))
        if np.isfinite(promised):
            achieved = (before - cut.value) / promised
            radius *= 2.0 if achieved >= 0.5 else 0.8 if achieved < -1 else 1.0
        lp.changeColsBounds(size, columns, oracle.project(oracle.best_at - radius), oracle.best_at + radius)
        lp.run()
        if lp.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return
        *point, height = lp.getSolution().col_value
        multipliers, promised = np.array(point), oracle.best - height
        # By convexity, a box of radius 1 would promise at most promised / radius.
        if promised <= 1e-9 * min(radius, 1.0) * (1 + abs(oracle.best)):
            return
