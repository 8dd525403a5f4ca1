"""Turning bounded integers into bits."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from slackfree.basics import Mask, Vector
from slackfree.problems.model import Rows


def expansion(span: int) -> list[int]:
    """Sizes of the fewest bits whose subsets sum to exactly 0, 1, …, `span`."""
    powers = [1 << bit for bit in range(span.bit_length() - 1)]
    return [*powers, span - sum(powers)] if span > 0 else []


def written(span: int, value: int) -> list[int]:
    """The bits of that expansion for this value. The last is no power of two, and serves only where it must."""
    *powers, last = expansion(span)
    needs_last = value > sum(powers)
    left = value - last if needs_last else value
    return [*(left >> place & 1 for place in range(len(powers))), int(needs_last)]


def inwards(lower: Vector, upper: Vector, whole: Mask | bool) -> tuple[Vector, Vector]:
    """Round the bounds of the variables that take whole values."""
    return np.where(whole, np.ceil(lower - 1e-9), lower), np.where(whole, np.floor(upper + 1e-9), upper)


def room_for_terms(rows: Rows, ends: Callable[[Any], Vector]) -> tuple[Any, Vector]:
    """The terms of the rows as inequalities, and the value of each one's variable at which its row is just met.

    The row's other variables stand at `ends(terms)`. The value is NaN where one of those is infinite.
    """
    rows = rows + Rows.at_most(-rows.matrix, -rows.limits)[rows.equal]
    terms = rows.matrix.tocoo()
    sizes = terms.data * ends(terms)
    endless = np.isinf(sizes)
    sizes[endless] = 0.0
    usable = np.bincount(terms.row, endless, len(rows))[terms.row] == endless
    reach = (rows.limits[terms.row] - np.bincount(terms.row, sizes, len(rows))[terms.row] + sizes) / terms.data
    return terms, np.where(usable, reach, np.nan)


def implied_bounds(rows: Rows, lower: Vector, upper: Vector, whole: Mask | bool = True) -> tuple[Vector, Vector]:
    """Round the bounds inwards, and replace infinite ones by what the rows imply."""
    lower, upper = inwards(lower, upper, whole & (lower != upper))

    def least(terms: Any) -> Vector:
        return np.asarray(np.where(terms.data > 0, lower[terms.col], upper[terms.col]))

    while missing := np.isinf(lower).sum() + np.isinf(upper).sum():
        terms, reach = room_for_terms(rows, least)
        most, fewest = np.full(len(lower), np.inf), np.full(len(lower), -np.inf)
        np.fmin.at(most, terms.col[terms.data > 0], reach[terms.data > 0])
        np.fmax.at(fewest, terms.col[terms.data < 0], reach[terms.data < 0])
        fewest, most = inwards(fewest, most, whole)
        # An implied bound past the stated one means no feasible point, which the rows will then show.
        upper = np.where(np.isinf(upper), np.maximum(most, lower), upper)
        lower = np.where(np.isinf(lower), np.minimum(fewest, upper), lower)
        if np.isinf(lower).sum() + np.isinf(upper).sum() == missing:
            break
    return lower, upper


def strides(rows: Rows, lower: Vector, upper: Vector, whole: Mask) -> tuple[Vector, Vector]:
    """The least value that each variable can take, and its step, where an equality allows only every k-th.

    In `9 x + 10 y = 10 z`, the other terms are multiples of ten, and so `x` must be.
    """
    lower, steps = lower.copy(), np.ones(len(lower))
    rows = rows[rows.equal & (abs(rows.matrix) @ ~whole == 0)]
    for row in np.flatnonzero(rows.steps > 1e-9).tolist():
        span, unit = slice(*rows.matrix.indptr[row : row + 2]), rows.steps[row]
        columns, weights = rows.matrix.indices[span], np.round(rows.matrix.data[span] / unit)
        terms = weights * steps[columns] * (lower < upper)[columns]
        if len(columns) < 2 or np.abs(weights) @ np.maximum(-lower, upper)[columns] > 2.0**52:
            continue
        sizes = np.abs(terms).astype(np.int64)
        others = np.gcd(
            np.append(0, np.gcd.accumulate(sizes)[:-1]), np.append(np.gcd.accumulate(sizes[::-1])[-2::-1], 0)
        )
        common, rest = int(np.gcd.reduce(sizes)), round(rows.limits[row] / unit - weights @ lower[columns])
        for k in np.flatnonzero(others > common).tolist() if common and rest % common == 0 else ():
            step = int(others[k]) // common
            first = rest // common * pow(int(terms[k]) // common, -1, step) % step
            if lower[columns[k]] + first * steps[columns[k]] <= upper[columns[k]]:
                lower[columns[k]] += first * steps[columns[k]]
                steps[columns[k]] *= step
                break
    return lower, steps


def slack_sizes(rows: Rows, wanted: Mask) -> list[Vector]:
    """The value of each slack bit, for each wanted row. A whole capacity `c` takes `⌊log₂ c⌋ + 1`."""
    rows = rows[wanted]
    spans = zip(rows.limits - rows.lowest, rows.steps, strict=True)
    return [step * np.array(expansion(round(span / step)), dtype=np.float64) for span, step in spans]


def with_slack(rows: Rows, wanted: Mask) -> Rows:
    """The wanted rows as equalities, over the bits and then their slack bits."""
    sizes = slack_sizes(rows, wanted)
    row_of = np.repeat(np.flatnonzero(wanted), [len(bits) for bits in sizes])
    slack = sparse.csr_array((np.concatenate([[], *sizes]), (row_of, np.arange(len(row_of)))), (len(rows), len(row_of)))
    return Rows(sparse.hstack([rows.matrix, slack], format="csr"), rows.limits, rows.equal | wanted)
