"""The proximal bundle method."""

import clarabel
import numpy as np
from scipy import sparse

from slackfree.basics import Vector
from slackfree.duals.oracle import Oracle
from slackfree.duals.terms import Terms

WORK = 1e10
"""Arithmetic in factorising each master once, in all: a few seconds."""


def bundle(oracle: Oracle) -> None:
    centre = cut = oracle.evaluate(np.zeros(oracle.size))
    terms, credit = Terms(oracle), WORK
    reach = 1 / (float(np.linalg.norm(centre.slope)) or 1.0)
    while not oracle.done and credit > 0 and terms.add(cut):
        step, shares, work = _proximal_step(terms, centre.at, reach)
        promised, credit = centre.value - terms.value(oracle.project(centre.at + step)), credit - work
        if not promised > 0:
            return
        cut = oracle.evaluate(centre.at + step)
        if promised <= terms.precision * (1 + abs(centre.value)):
            return
        achieved = (centre.value - cut.value) / promised
        # A null step keeps the centre: the cut still sharpens the model there.
        if achieved >= 0.1:
            centre = cut
            reach *= 3.0 if achieved >= 0.5 else 1.0
        elif achieved < -3:
            reach *= 0.7
        terms.drop_idle(shares > 1e-5)


def _proximal_step(terms: Terms, centre: Vector, reach: float) -> tuple[Vector, Vector, float]:
    """Minimise the cuts' model at `centre + d`, plus `|d|² / (2 reach)`, over valid multipliers.

    Returns `d`, each cut's share in its term, and the work. A master that would take too long makes no step.
    """
    size, count = len(centre), len(centre) + terms.count
    room = centre - terms.oracle.lower
    bounded = np.flatnonzero(np.isfinite(room))
    curvature = sparse.diags_array(np.append(np.full(size, 1 / reach), np.zeros(terms.count)), format="csc")
    matrix = sparse.vstack([terms.rows(), -sparse.eye_array(count, format="csr")[bounded]], format="csc")
    errors = terms.heights(centre)[terms.owners] - terms.intercepts - terms.slopes @ centre
    options = clarabel.DefaultSettings()
    options.verbose, options.max_threads = False, 1
    options.tol_gap_abs = options.tol_gap_rel = options.tol_feas = 1e-12 if size <= 200 else 1e-7
    limits = np.append(errors, room[bounded])
    solver = clarabel.DefaultSolver(
        curvature, terms.costs, matrix, limits, [clarabel.NonnegativeConeT(len(limits))], options
    )
    work = float(solver.get_info().linsolver.nnzL ** 1.5 + 10_000 * len(limits) + 5e6)
    if work > WORK:
        return np.zeros(size), np.ones(len(errors)), work
    solution = solver.solve()
    return np.array(solution.x[:size]), np.array(solution.z[: len(errors)]), work
