"""Solving a problem with HiGHS."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from slackfree.basics import Bits, time_is_up, within
from slackfree.problems import Completer, Completion, LinearProgram, Model, Problem, Rows, linearised

MAX_COEFFICIENTS = 300_000
"""Past this size HiGHS overruns its time limit in presolve, and finds nothing of use within it."""
PER_PRODUCT = 7
"""The coefficients of the three rows that linearise a product."""
ALMOST_ONE = 1 - 1e-6
"""Whole values that differ by less are the same, though HiGHS's are a little off."""
OPTIONS = {"presolve": "choose", "mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "mip_feasibility_tolerance": 1e-9}


def fits(model: Model) -> bool:
    return bool(model.rows.matrix.nnz + PER_PRODUCT * model.pairs.nnz <= MAX_COEFFICIENTS)


def solve_with_highs(problem: Problem, seconds: float, start: Bits | None = None) -> tuple[Bits | None, bool]:
    """The best feasible solution found, and whether that answer (or its absence) is proved."""
    if not fits(problem.model):
        return None, False
    with within(seconds):
        if problem.completion and problem.completion.is_curved:
            return _by_outer_approximation(problem, problem.completion)
        return _solve(problem, problem.completion, start)


def _by_outer_approximation(problem: Problem, completion: Completion) -> tuple[Bits | None, bool]:
    """HiGHS knows a curved cost only by its cuts, so each answer adds one, until an answer is what it claims."""
    assert completion.recourse is not None
    completer, found = Completer(completion.recourse), list[Bits]()
    while True:
        solution, proven = _solve(problem, completion, None)
        if proven:
            return solution, True
        if solution is None or any(np.array_equal(solution, earlier) for earlier in found):
            return max(found, key=lambda each: float(problem.values(each[None])[0]), default=None), False
        found.append(solution)
        if not (completed := completer.complete(solution.astype(np.float64))).shortfall:
            cuts = completion.recourse.optimality_cuts(completed.multipliers, completed.values)
            completion = replace(completion, cuts=completion.cuts + cuts)


def _solve(problem: Problem, completion: Completion | None, start: Bits | None) -> tuple[Bits | None, bool]:
    program, unit = _program(problem, completion)
    if start is not None:
        pairs = problem.model.pairs.tocoo()
        program.set_start(np.append(start, start[pairs.row] * start[pairs.col]).astype(np.float64))
    exact = True
    while not time_is_up():
        status = program.attempt()
        if not program.has_point:
            return None, status == "infeasible" and exact
        solution = np.round(program.point[: problem.variables]).astype(np.uint8)
        if problem.feasible(solution[None])[0]:
            return solution, status == "optimal" and exact and _is_worth(problem, solution, -unit * program.cost)
        exact = exact and not _has_implied_integers(problem) and not time_is_up()
        # A subtour, or a point that is feasible only within HiGHS's tolerance: cut it off and go on.
        program.add(_scaled(problem.cuts(solution) or Rows.excluding(solution)))
    return None, False


def _has_implied_integers(problem: Problem) -> bool:
    recourse = problem.completion.recourse if problem.completion else None
    return recourse is not None and recourse.whole is not None


def _is_worth(problem: Problem, solution: Bits, claimed: float) -> bool:
    """HiGHS takes implied integers for continuous, and bends rows within its tolerances, which a penalty magnifies.

    So its optimum is one only if the solution is truly worth what it `claimed`, beside the constant.
    """
    claimed += problem.model.constant + (problem.completion.offset if problem.completion else 0.0)
    value = float(problem.values(solution[None])[0])
    if problem.has_whole_values:
        return abs(claimed - value) < ALMOST_ONE
    return not problem.refutes(claimed, value) and not problem.refutes(value, claimed)


def _program(problem: Problem, completion: Completion | None) -> tuple[LinearProgram, float]:
    """With the unit that its costs are in."""
    model = problem.model
    linear, bits = linearised(model), len(model.profits)
    profits, rows = linear.profits, [linear.rows]
    lower, upper = np.zeros(len(profits)), np.ones(len(profits))
    if completion:
        # The continuous columns take the place of the linear term that the model counts for them.
        products = len(profits) - bits
        charges, their_rows, least, most = completion.by_cuts(completion.cuts).columns(between=products)
        profits = np.append(profits + np.pad(completion.slope, (0, products)), -charges)
        lower, upper = np.append(lower, least), np.append(upper, most)
        rows.append(their_rows)
    sizes = np.abs(profits)
    unit = float(sizes[sizes > problem.precision.tie(model.tolerance)].min(initial=1.0).clip(1e-6))
    program = LinearProgram(-profits / unit, _scaled(rows[0]), lower, upper, **OPTIONS)
    program.set_whole(np.arange(bits))
    for more in rows[1:]:
        program.add(_scaled(more))
    return program, unit


def _scaled(rows: Rows) -> Rows:
    """HiGHS's tolerances are absolute, so rows of tiny numbers are scaled up."""
    scale = 1 / np.minimum(rows.mean_coefficients, 1.0)
    return Rows(sparse.csr_array(sparse.diags_array(scale) @ rows.matrix), scale * rows.limits, rows.equal)
