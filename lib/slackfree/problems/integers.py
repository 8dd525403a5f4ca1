"""Turning bounded integers into bits."""

from collections.abc import Callable
from typing import Any

import numpy as np

from slackfree.basics import Mask, Vector
from slackfree.problems.model import Rows


def expansion(span: int) -> list[int]:
    """Sizes of the fewest bits whose subsets sum to exactly 0, 1, …, `span`."""
    powers = [1 << bit for bit in range(span.bit_length() - 1)]
    return [*powers, span - sum(powers)] if span > 0 else []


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


def slack_sizes(rows: Rows, wanted: Mask) -> list[Vector]:
    """The value of each slack bit, for each wanted row. A whole capacity `c` takes `⌊log₂ c⌋ + 1`."""
    rows = rows[wanted]
    spans = zip(rows.limits - rows.lowest, rows.steps, strict=True)
    return [step * np.array(expansion(round(span / step)), dtype=np.float64) for span, step in spans]
