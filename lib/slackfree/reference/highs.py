"""Solving a problem with HiGHS."""

import time

import numpy as np
from scipy import sparse

from slackfree.basics import Bits
from slackfree.problems import Completion, LinearProgram, Model, Problem, Rows, TrueCost, linearised

MAX_COEFFICIENTS = 300_000
"""Past this size HiGHS overruns its time limit in presolve, and finds nothing of use within it."""
PER_PRODUCT = 7
"""The coefficients of the three rows that linearise a product."""
OPTIONS = {"presolve": "choose", "mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "mip_feasibility_tolerance": 1e-9}


def fits(model: Model) -> bool:
    return bool(model.rows.matrix.nnz + PER_PRODUCT * model.pairs.nnz <= MAX_COEFFICIENTS)


def solve_with_highs(problem: Problem, seconds: float, start: Bits | None = None) -> tuple[Bits | None, bool]:
    """The best feasible solution found, and whether that answer (or its absence) is proved."""
    deadline, model = time.monotonic() + seconds, problem.model
    if not fits(model):
        return None, False
    program = _program(model, problem.completion)
    program.heed_clock()
    if start is not None:
        pairs = model.pairs.tocoo()
        program.set_start(np.append(start, start[pairs.row] * start[pairs.col]).astype(np.float64))
    exact = True
    while (left := deadline - time.monotonic()) > 0:
        program.set_options(time_limit=left)
        status = program.attempt()
        if not program.has_point:
            return None, status == "infeasible" and exact
        solution = np.round(program.point[: problem.variables]).astype(np.uint8)
        if problem.feasible(solution[None])[0]:
            return solution, status == "optimal" and exact and _loses_nothing_to_rounding(problem, solution)
        exact = exact and not _has_implied_integers(problem)
        # A subtour, or a point that is feasible only within HiGHS's tolerance: cut it off and go on.
        program.add(_scaled(problem.cuts(solution) or Rows.excluding(solution)))
    return None, False


def _has_implied_integers(problem: Problem) -> bool:
    recourse = problem.completion.recourse if problem.completion else None
    return recourse is not None and recourse.whole is not None


def _loses_nothing_to_rounding(problem: Problem, solution: Bits) -> bool:
    """HiGHS takes implied integers for continuous, so its optimum is one only if whole values cost no more."""
    if problem.completion is None or not _has_implied_integers(problem):
        return True
    relaxed, _ = TrueCost(problem.completion, solution.astype(np.int8)).exact(solution[:0])
    loss = float(problem.model.values(solution[None])[0] - relaxed - problem.values(solution[None])[0])
    return loss < (1 - 1e-6 if problem.has_whole_values else 1000 * problem.model.tolerance)


def _program(model: Model, completion: Completion | None) -> LinearProgram:
    linear, bits = linearised(model), len(model.profits)
    profits, rows = linear.profits, [linear.rows]
    lower, upper = np.zeros(len(profits)), np.ones(len(profits))
    if completion:
        # The continuous columns take the place of the linear term that the model counts for them.
        products = len(profits) - bits
        charges, their_rows, least, most = completion.columns(between=products)
        profits = np.append(profits + np.pad(completion.slope, (0, products)), -charges)
        lower, upper = np.append(lower, least), np.append(upper, most)
        rows.append(their_rows)
    smallest = np.abs(profits[np.abs(profits) > model.tolerance]).min(initial=1.0).clip(1e-6)
    program = LinearProgram(-profits / smallest, _scaled(rows[0]), lower, upper, **OPTIONS)
    program.set_whole(np.arange(bits))
    for more in rows[1:]:
        program.add(_scaled(more))
    return program


def _scaled(rows: Rows) -> Rows:
    """HiGHS's tolerances are absolute, so rows of tiny numbers are scaled up."""
    scale = 1 / np.minimum(rows.mean_coefficients, 1.0)
    return Rows(sparse.csr_array(sparse.diags_array(scale) @ rows.matrix), scale * rows.limits, rows.equal)
