"""Turning bounded integers into bits."""

import numpy as np

from slackfree.basics import Mask, Vector
from slackfree.problems.model import Rows


def expansion(span: int) -> list[int]:
    """Sizes of the fewest bits whose subsets sum to exactly 0, 1, …, `span`."""
    powers = [1 << bit for bit in range(span.bit_length() - 1)]
    return [*powers, span - sum(powers)] if span > 0 else []


def implied_bounds(rows: Rows, lower: Vector, upper: Vector) -> tuple[Vector, Vector]:
    """Round the bounds inwards, and replace infinite ones by what the rows imply."""
    fixed = lower == upper
    lower, upper = (
        np.where(fixed, lower, np.ceil(lower - 1e-9)),
        np.where(fixed, upper, np.floor(upper + 1e-9)),
    )
    rows = rows + Rows.at_most(-rows.matrix, -rows.limits)[rows.equal]
    terms = rows.matrix.tocoo()
    row, column, weight = terms.row, terms.col, terms.data
    while missing := np.isinf(lower).sum() + np.isinf(upper).sum():
        least = weight * np.where(weight > 0, lower[column], upper[column])
        endless = np.isinf(least)
        least[endless] = 0.0
        # A term is limited by a row only if all the row's other terms have a least value.
        usable = np.bincount(row, endless, len(rows))[row] == endless
        reach = (rows.limits[row] - np.bincount(row, least, len(rows))[row] + least) / weight
        most, fewest = np.full(len(lower), np.inf), np.full(len(lower), -np.inf)
        np.minimum.at(most, column[usable & (weight > 0)], np.floor(reach + 1e-9)[usable & (weight > 0)])
        np.maximum.at(fewest, column[usable & (weight < 0)], np.ceil(reach - 1e-9)[usable & (weight < 0)])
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
