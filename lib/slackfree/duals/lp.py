"""The multipliers of the relaxation, solved directly."""

import clarabel
import numpy as np
from scipy import sparse

from slackfree.basics import Vector, seconds_left, within
from slackfree.duals.bundle import bundle
from slackfree.duals.concave import DENSE, Concave
from slackfree.duals.oracle import Oracle
from slackfree.duals.subgradient import subgradient
from slackfree.problems import LinearProgram, Rows

MAX_COEFFICIENTS, SECONDS = 1_000_000, 20.0
"""A linear program past this size, or unsolved after this long, is left to the subgradient method."""
MAX_CUT_ROWS = 100
"""Up to so many rows, cuts find the optimum of an LP that is too long to write down, such as Held and Karp's."""


def lp(oracle: Oracle) -> None:
    """A solver only proposes the multipliers. The oracle evaluates them, so no tolerance of its enters the bound."""
    relaxation, multipliers = oracle.relaxation, None
    if oracle.matrix.nnz <= MAX_COEFFICIENTS:
        if relaxation.separable:
            multipliers = _linear(oracle)
        elif isinstance(relaxation, Concave):
            multipliers = _quadratic(oracle, relaxation)
        elif oracle.size <= MAX_CUT_ROWS:
            return bundle(oracle)
    if multipliers is None:
        return subgradient(oracle)
    oracle.evaluate(multipliers)
    return None


def _linear(oracle: Oracle) -> Vector | None:
    count, rows = len(oracle.model.profits), Rows(oracle.matrix, oracle.limits, oracle.model.rows.equal)
    options = {"presolve": "on", "dual_feasibility_tolerance": 1e-10}
    program = LinearProgram(-oracle.model.profits / oracle.scale, rows, np.zeros(count), np.ones(count), **options)
    with within(SECONDS):
        if program.attempt() != "optimal":
            return None
    oracle.primal = program.point
    oracle.heuristic.consider(oracle.primal[: oracle.problem.variables] > 0.5)
    return program.multipliers


def _quadratic(oracle: Oracle, concave: Concave) -> Vector | None:
    count, equal = len(concave.point), oracle.model.rows.equal
    if count > DENSE:
        return None
    order, unit = np.argsort(~equal, kind="stable"), sparse.eye_array(count)
    matrix = sparse.vstack([oracle.matrix[order], unit, -unit], format="csc")
    limits = np.concatenate([oracle.limits[order], np.ones(count), np.zeros(count)])
    cones = [clarabel.ZeroConeT(int(equal.sum())), clarabel.NonnegativeConeT(int((~equal).sum()) + 2 * count)]
    options = clarabel.DefaultSettings()
    options.verbose, options.max_threads = False, 1
    options.time_limit = seconds_left()
    options.tol_gap_abs = options.tol_gap_rel = 1e-10
    curvature = sparse.triu(concave.curvature / oracle.scale, format="csc")
    costs = -(oracle.model.profits + concave.extra) / oracle.scale
    solution = clarabel.DefaultSolver(curvature, costs, matrix, limits, cones, options).solve()
    if solution.status not in (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved):
        return None
    concave.point[:] = np.clip(solution.x, 0, 1)
    return np.array(solution.z[: oracle.size])[np.argsort(order)]
