"""The proximal bundle method."""

import clarabel
import numpy as np
from scipy import sparse

from slackfree.basics import Matrix, Vector
from slackfree.duals.oracle import Oracle


def bundle(oracle: Oracle) -> None:
    # A QP costs rows · cuts², so many rows mean fewer cuts and fewer steps.
    capacity, steps = int(np.clip(4000 // oracle.size, 5, 60)), max(60, 60_000 // oracle.size)
    centre = oracle.evaluate(np.zeros(oracle.size))
    slopes, intercepts = centre.slope[None], np.array([centre.intercept])
    reach = 1 / (float(np.linalg.norm(centre.slope)) or 1.0)
    while not oracle.done and len(oracle.trace) < steps:
        errors = centre.value - (intercepts + slopes @ centre.at)
        step, shares = _proximal_step(slopes, errors, oracle.lower - centre.at, reach)
        promised = float(np.min(errors - slopes @ step))
        if not promised > 1e-10 * (1 + abs(centre.value)):
            return
        cut = oracle.evaluate(centre.at + step)
        achieved = (centre.value - cut.value) / promised
        # A null step keeps the centre: the cut still sharpens the model there.
        if achieved >= 0.1:
            centre = cut
            reach *= 2.0 if achieved >= 0.5 else 1.0
        elif achieved < -3:
            reach *= 0.8
        if len(intercepts) >= capacity:
            # The aggregate cut stands in for those that go, which keeps the method convergent.
            keep = np.argsort(-shares)[: capacity - 2]
            slopes = np.vstack([slopes[keep], shares @ slopes])
            intercepts = np.append(intercepts[keep], shares @ intercepts)
        slopes, intercepts = np.vstack([slopes, cut.slope]), np.append(intercepts, cut.intercept)


def _proximal_step(slopes: Matrix, errors: Vector, lower: Vector, reach: float) -> tuple[Vector, Vector]:
    """Minimise `max_k (slopes_k·d - errors_k) + |d|² / (2 reach)` over `d >= lower`.

    Returns `d`, and the share of each cut in it.
    """
    count, size = slopes.shape
    bounded = np.flatnonzero(np.isfinite(lower))
    curvature = sparse.diags_array(np.append(np.full(size, 1 / reach), 0.0), format="csc")
    floors = sparse.csr_array((-np.ones(len(bounded)), bounded, np.arange(len(bounded) + 1)), (len(bounded), size + 1))
    matrix = sparse.vstack([sparse.csr_array(np.hstack([slopes, -np.ones((count, 1))])), floors], format="csc")
    options = clarabel.DefaultSettings()
    options.verbose, options.max_threads = False, 1
    options.tol_gap_abs = options.tol_gap_rel = options.tol_feas = 1e-11 if size <= 200 else 1e-7
    limits, height = np.concatenate([errors, -lower[bounded]]), np.append(np.zeros(size), 1.0)
    cones = [clarabel.NonnegativeConeT(len(limits))]
    solution = clarabel.DefaultSolver(curvature, height, matrix, limits, cones, options).solve()
    shares = np.maximum(solution.z[:count], 1e-300)
    return np.array(solution.x[:size]), shares / shares.sum()
