"""Solving a problem with HiGHS."""

import time
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from slackfree.basics import Bits
from slackfree.problems import Completion, Model, Problem, Rows, linearised

MAX_COEFFICIENTS = 300_000
"""Past this size HiGHS overruns its time limit in presolve, and finds nothing of use within it."""


def fits(model: Model) -> bool:
    return bool(model.rows.matrix.nnz + 7 * model.pairs.nnz <= MAX_COEFFICIENTS)


def solve_with_highs(problem: Problem, seconds: float, start: Bits | None = None) -> tuple[Bits | None, bool]:
    """The best feasible solution found, and whether that answer (or its absence) is proved."""
    deadline, model = time.monotonic() + seconds, problem.model
    if not fits(model):
        return None, False
    highs = _program(model, problem.completion)
    if start is not None:
        pairs = model.pairs.tocoo()
        values = np.append(start, start[pairs.row] * start[pairs.col]).astype(np.float64)
        highs.setSolution(len(values), np.arange(len(values), dtype=np.int32), values)
    while (left := deadline - time.monotonic()) > 0:
        highs.setOptionValue("time_limit", left)
        highs.run()
        status = highs.getModelStatus()
        if not highs.getSolution().value_valid:
            return None, status == highspy.HighsModelStatus.kInfeasible
        solution = np.round(highs.getSolution().col_value[: problem.variables]).astype(np.uint8)
        if problem.feasible(solution[None])[0]:
            return solution, status == highspy.HighsModelStatus.kOptimal
        # A subtour, or a point that is feasible only within HiGHS's tolerance: cut it off and go on.
        only_this = Rows.at_most(2.0 * solution[None] - 1, np.array([solution.sum() - 1.0]))
        _add(highs, problem.cuts(solution) or only_this)
    return None, False


def _program(model: Model, completion: Completion | None) -> Any:
    linear, n = linearised(model), len(model.profits)
    costs, lower, upper = linear.profits, np.zeros(len(linear.profits)), np.ones(len(linear.profits))
    if completion:
        # The continuous columns take the place of the linear term that the model counts for them.
        charges, rows, least, most = completion.columns(between=len(costs) - n)
        costs = np.append(costs + np.pad(completion.slope, (0, len(costs) - n)), -charges)
        lower, upper = np.append(lower, least), np.append(upper, most)
    count, sizes = len(costs), np.abs(costs[np.abs(costs) > model.tolerance])
    highs = highspy.Highs()
    highs.silent()
    for option, value in {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "mip_feasibility_tolerance": 1e-9}.items():
        highs.setOptionValue(option, value)
    highs.addVars(count, lower, upper)
    highs.changeColsCost(count, np.arange(count), -costs / sizes.min(initial=1.0).clip(1e-6))
    highs.changeColsIntegrality(n, np.arange(n), np.ones(n, dtype=np.uint8))
    _add(highs, linear.rows)
    if completion:
        _add(highs, rows)
    return highs


def _add(highs: Any, rows: Rows) -> None:
    # HiGHS's tolerances are absolute, so rows of tiny numbers are scaled up.
    scale = 1 / np.minimum(rows.mean_coefficients, 1.0)
    matrix, limits = sparse.csr_array(sparse.diags_array(scale) @ rows.matrix), scale * rows.limits
    lower = np.where(rows.equal, limits, -np.inf)
    highs.addRows(len(rows), lower, limits, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
