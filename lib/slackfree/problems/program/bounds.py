"""Bounds for variables that state none: from the rows, and else from the objective. Each keeps an optimum."""

from dataclasses import dataclass

import numpy as np

from slackfree.basics import Mask, Sparse, Vector
from slackfree.problems.integers import implied_bounds, inwards, room_for_terms
from slackfree.problems.linear_program import LinearProgram
from slackfree.problems.model import Rows

HUGE = 1e9
"""A bound this large is a tool's default, such as 2³¹ - 1. It stands only if nothing gives a better one."""
ONE_BY_ONE = 300
"""Up to this many variables get a linear program each. More share one."""
DIVE = 300
"""The most linear programs spent on looking for a feasible point."""


@dataclass(frozen=True, eq=False)
class Region:
    """Minimise `costs·x + xᵀ quadratic x`. Every solution keeps `sure`, and a point that keeps `strict` is one."""

    costs: Vector
    quadratic: Sparse
    sure: Rows
    strict: Rows
    whole: Mask
    tied: Mask
    """Variables in a relation that `strict` does not show, which only the rows may bound."""


def derived_bounds(region: Region, lower: Vector, upper: Vector, wanted: Mask) -> tuple[Vector, Vector]:
    """The bounds, with those that the `wanted` variables lack filled in where an argument is found."""
    vast = wanted & (upper - lower >= HUGE)
    low, high = np.where(vast & (lower <= -HUGE), -np.inf, lower), np.where(vast & (upper >= HUGE), np.inf, upper)
    low, high = implied_bounds(region.sure, low, high, region.whole)
    for argument in (_by_dominance, _by_relaxation, _by_cutoff, _by_dominance):
        if (lacking := wanted & np.isinf(high - low)).any():
            found = inwards(*argument(region, low, high, lacking), region.whole & lacking)
            low, high = implied_bounds(region.sure, *found, region.whole)
    stated = inwards(lower, upper, region.whole & (lower != upper))
    low, high = np.clip(low, *stated), np.clip(high, *stated)
    low, high = implied_bounds(region.sure, low, high, region.whole)
    kept = wanted & (stated[0] <= stated[1])
    return np.where(kept, low, stated[0]), np.where(kept, high, stated[1])


def _by_dominance(region: Region, lower: Vector, upper: Vector, lacking: Mask) -> tuple[Vector, Vector]:
    """Past the value at which a variable meets every row that it helps, more of it is no use if it costs."""
    rows, free = region.strict, lacking & ~region.tied
    upper = np.where(free & np.isinf(upper), _enough(rows, region.costs, region.quadratic, lower, upper), upper)
    mirrored = Rows(-rows.matrix, rows.limits, rows.equal)
    least = -_enough(mirrored, -region.costs, region.quadratic, -upper, -lower)
    lower = np.where(free & np.isinf(lower), least, lower)
    # Rounding must not cut off the value that was shown to be enough.
    rounded = free & region.whole
    return np.where(rounded, np.floor(lower + 1e-9), lower), np.where(rounded, np.ceil(upper - 1e-9), upper)


def _enough(rows: Rows, costs: Vector, quadratic: Sparse, lower: Vector, upper: Vector) -> Vector:
    terms, reach = room_for_terms(rows, lambda terms: np.where(terms.data > 0, upper[terms.col], lower[terms.col]))
    enough, helps = lower.copy(), terms.data < 0
    np.maximum.at(enough, terms.col[helps], np.nan_to_num(reach[helps], nan=np.inf))
    # The objective's slope along a variable is at least `slope + 2 square x`.
    squares, pairs = quadratic.diagonal(), (quadratic + quadratic.T).tocoo()
    least = pairs.data * np.where(pairs.data > 0, lower[pairs.col], upper[pairs.col])
    slopes = costs + np.bincount(pairs.row, np.where(pairs.row == pairs.col, 0.0, least), len(costs))
    rising = np.where((squares == 0) & (slopes >= 0), -np.inf, np.inf)
    enough = np.maximum(enough, np.divide(-slopes, 2 * squares, out=rising, where=squares > 0))
    return np.where(enough == -np.inf, np.where(slopes == 0, 0.0, np.inf), enough)


def _by_relaxation(
    region: Region, lower: Vector, upper: Vector, lacking: Mask, rows: Rows | None = None
) -> tuple[Vector, Vector]:
    """How far each variable can go in the LP relaxation."""
    program = LinearProgram(np.zeros(len(lower)), region.sure if rows is None else rows, lower, upper)
    if program.solve() == "infeasible":
        # Any bounds will do, since the rows will show that nothing is feasible.
        anywhere = np.clip(0.0, lower, upper)
        return np.where(lacking, anywhere, lower), np.where(lacking, anywhere, upper)
    ends = {1.0: upper.copy(), -1.0: lower.copy()}
    for side, end in ends.items():
        columns, other = np.flatnonzero(lacking & np.isinf(end)), ends[-side]
        together = len(columns) > ONE_BY_ONE and np.isfinite(other[columns]).all()
        for group in [columns] if together else columns[:, None]:
            program.set_costs(np.where(np.isin(np.arange(len(end)), group), -side, 0.0))
            if program.solve() != "optimal":
                break
            point = program.point[group]
            reach = other[group] + (point - other[group]).sum() if together else point
            end[group] = reach + side * 1e-6 * (1 + np.abs(reach))
    return ends[-1.0], ends[1.0]


def _by_cutoff(region: Region, lower: Vector, upper: Vector, lacking: Mask) -> tuple[Vector, Vector]:
    """No optimum costs more than some feasible point. Only that point's cost is used."""
    pairs, sizes = region.quadratic.tocoo(), np.maximum(-lower, upper)
    sway = 2 * float(np.abs(pairs.data) @ (sizes[pairs.row] * sizes[pairs.col] + 0.0)) if pairs.nnz else 0.0
    if region.tied.any() or not np.isfinite(sway) or (point := _dive(region, lower, upper)) is None:
        return lower, upper
    cost = float(region.costs @ point) + sway
    cutoff = Rows.at_most(region.costs[None], np.array([cost + 1e-6 * (1 + abs(cost))]))
    return _by_relaxation(region, lower, upper, lacking, region.sure + cutoff)


def _dive(region: Region, lower: Vector, upper: Vector) -> Vector | None:
    """Round the relaxation one variable at a time, and step back from a dead end."""
    program, waiting = LinearProgram(region.costs, region.strict, lower, upper), [(lower, upper)]
    for _ in range(DIVE):
        if not waiting:
            break
        low, high = waiting.pop()
        program.set_bounds(np.arange(len(low)), low, high)
        if program.solve() != "optimal":
            continue
        point = program.point
        doubts = region.whole * np.abs(point - np.round(point))
        if doubts.max() < 1e-9:
            return point
        column = np.arange(len(point)) == doubts.argmax()
        waiting += [(low, np.where(column, np.floor(point), high)), (np.where(column, np.ceil(point), low), high)]
    return None
