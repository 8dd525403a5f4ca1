"""Kelley's cutting-plane method, inside a box that follows the best point."""

import highspy
import numpy as np

from slackfree.duals.oracle import Oracle
from slackfree.duals.terms import Terms

WORK = 8e9
"""Simplex iterations times the master's size, in all: a few seconds."""


def cutting_plane(oracle: Oracle) -> None:
    size, terms, credit = oracle.size, Terms(oracle), WORK
    cut, radius = oracle.evaluate(np.zeros(size)), np.full(size, 0.1)
    lp = highspy.Highs()
    lp.silent()
    for tolerance in ("primal_feasibility_tolerance", "dual_feasibility_tolerance"):
        lp.setOptionValue(tolerance, 1e-9)
    while not oracle.done and credit > 0 and terms.add(cut):
        if not lp.getNumCol():
            free = np.full(len(terms.costs), np.inf)
            lp.addVars(len(free), -free, free)
            lp.changeColsCost(len(free), np.arange(len(free)), terms.costs)
        rows, limits = terms.rows(lp.getNumRow()), -terms.intercepts[lp.getNumRow() :]
        lp.addRows(len(limits), limits - np.inf, limits, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
        centre, before = oracle.best_at, oracle.best
        lp.changeColsBounds(size, np.arange(size), oracle.project(centre - radius), centre + radius)
        effort = lp.getNumNz() + 10 * (lp.getNumCol() + lp.getNumRow()) + min(size, lp.getNumRow(), 800) ** 2 / 4
        lp.setOptionValue("simplex_iteration_limit", int(credit / effort) + 1)
        lp.run()
        if lp.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return
        credit -= effort * (lp.getInfo().simplex_iteration_count + 100) + 5e6
        solution = lp.getSolution()
        cut = oracle.evaluate(np.array(solution.col_value[:size]))
        promised = before - terms.value(cut.at)
        # By convexity, a box of radius 1 would promise at most promised / radius.
        if promised <= 100 * terms.precision * np.clip(radius.min(), 0.01, 1.0) * (1 + abs(before)):
            return
        achieved = (before - cut.value) / promised
        if achieved >= 0.3:
            radius[np.abs(cut.at - centre) >= 0.99 * radius] *= 2.0
        elif achieved < 0:
            radius *= 0.7 if achieved < -1 else 0.95
        # Cuts go only after progress, so that the method cannot cycle.
        if achieved > 0:
            gone = terms.drop_idle(np.array(solution.row_value) > -terms.intercepts - 1e-9)
            lp.deleteRows(len(gone), gone)
