"""The multipliers of the relaxation, solved directly."""

import numpy as np

from slackfree.basics import Vector, within
from slackfree.duals.bundle import bundle
from slackfree.duals.concave import DENSE, Concave
from slackfree.duals.oracle import Oracle
from slackfree.duals.subgradient import subgradient
from slackfree.problems import LinearProgram, Rows
from slackfree.problems.quadratic_program import QuadraticProgram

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
    count, rows = len(concave.point), Rows(oracle.matrix, oracle.limits, oracle.model.rows.equal)
    if count > DENSE:
        return None
    costs = -(oracle.model.profits + concave.extra) / oracle.scale
    solution = QuadraticProgram(concave.curvature / oracle.scale, costs, rows).solve(np.zeros(count), np.ones(count))
    if solution.status != "optimal":
        return None
    concave.point[:] = solution.point.clip(0, 1)
    return solution.multipliers
