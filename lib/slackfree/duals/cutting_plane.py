"""Kelley's cutting-plane method, inside a box that follows the best point."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from slackfree.basics import Mask, Vector
from slackfree.duals.oracle import Oracle
from slackfree.duals.terms import Terms
from slackfree.problems import LinearProgram, Rows

WORK = 8e9
"""Simplex iterations times the master's size, in all: a few seconds."""
TOLERANCE = 1e-9


@dataclass(frozen=True)
class Box:
    """The trust region. A step's success is the share that it achieved of the decrease that the cuts promised."""

    first_radius: float = 0.1
    good_step: float = 0.3
    """After this much success, the sides that the step touched move out…"""
    growth: float = 2.0
    """…by this factor."""
    shrink: float = 0.95
    """The factor on every side after a step that made the bound worse…"""
    sharp_shrink: float = 0.7
    """…and after one that made it worse by more than was promised."""

    def resized(self, radius: Vector, touched: Mask, success: float) -> Vector:
        if success >= self.good_step:
            return np.where(touched, self.growth * radius, radius)
        if success < -1:
            return self.sharp_shrink * radius
        return self.shrink * radius if success < 0 else radius


BOX = Box()


def cutting_plane(oracle: Oracle) -> None:
    size, terms = oracle.size, Terms(oracle)
    cut = oracle.evaluate(np.zeros(size))
    radius = np.full(size, BOX.first_radius)
    credit, master = WORK, None
    while not oracle.done and credit > 0 and terms.add(cut):
        master = master or _empty_master(terms.costs)
        known = master.size[0]
        master.add(Rows.at_most(terms.rows(known), -terms.intercepts[known:]))
        centre, before = oracle.best_at, oracle.best
        master.set_bounds(np.arange(size), oracle.project(centre - radius), centre + radius)

        effort = _effort_of_an_iteration(master, size)
        master.set_options(simplex_iteration_limit=int(credit / effort) + 1)
        if master.attempt() != "optimal":
            return
        # Even a run of no iterations has its price.
        credit -= effort * (master.iterations + 100) + 5e6

        cut = oracle.evaluate(master.point[:size])
        promised = before - terms.value(cut.at)
        # By convexity, a box of radius 1 would promise at most promised / radius.
        if promised <= 100 * terms.precision * np.clip(radius.min(), 0.01, 1.0) * (1 + abs(before)):
            return
        success = (before - cut.value) / promised
        radius = BOX.resized(radius, np.abs(cut.at - centre) >= 0.99 * radius, success)
        # Cuts go only after progress, so that the method cannot cycle.
        if success > 0:
            master.delete(terms.drop_idle(master.activities > -terms.intercepts - TOLERANCE))


def _empty_master(costs: Vector) -> LinearProgram:
    free = np.full(len(costs), np.inf)
    no_rows = Rows.at_most(sparse.csr_array((0, len(costs))), np.empty(0))
    tolerances = {"primal_feasibility_tolerance": TOLERANCE, "dual_feasibility_tolerance": TOLERANCE}
    return LinearProgram(costs, no_rows, -free, free, presolve="choose", **tolerances)


def _effort_of_an_iteration(master: LinearProgram, multipliers: int) -> float:
    """A pass over the coefficients, some over the rows and columns, and the dense part of the basis."""
    rows, columns, coefficients = master.size
    return coefficients + 10 * (columns + rows) + min(multipliers, rows, 800) ** 2 / 4
