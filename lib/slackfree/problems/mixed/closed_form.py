"""Continuous variables that follow from the bits: each shares no row with another of its kind.

Such a variable lies between the terms that its rows and bounds give, and takes the nearest on the side that the
objective prefers. Range slacks, epigraph variables and makespans are all of this form.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import sparse

from slackfree.basics import Bits, Indices, Mask, Sparse, Vector
from slackfree.problems.checks import tidy
from slackfree.problems.mixed.piecewise_linear import PiecewiseLinear
from slackfree.problems.model import Rows

MAX_PAIRS = 20
"""Every lower term must stay under every upper one. With more pairs than this for each term, an LP is cheaper."""


@dataclass(frozen=True, eq=False)
class ClosedForms:
    columns: Indices
    sides: Vector
    """1 where the variable takes its largest lower term, and -1 where its least upper one."""
    terms: PiecewiseLinear
    """`sides[g]` times the value of variable `columns[g]`. One that nothing limits has no term, and is 0."""
    rows: Rows
    """What the bits must keep, so that each variable has a value."""

    def values(self, bits: Bits) -> Vector:
        values = np.zeros(len(self.columns))
        values[self.terms.groups[self.terms.starts]] = self.terms.by_group(bits[None])[0]
        return self.sides * values


def closed_forms(
    rows: Rows, weights: Sparse, gains: Vector, lower: Vector, upper: Vector, barred: Mask | None = None
) -> ClosedForms:
    """For `rows.matrix @ bits + weights @ y <= rows.limits`, where `gains·y` is maximised. The `barred` get none."""
    shared = np.diff(weights.indptr) > 1
    is_alone = ~np.isin(np.arange(len(gains)), weights[shared].indices)
    alone = np.flatnonzero(is_alone if barred is None else is_alone & ~barred)
    # Bounds become rows without bits.
    unit, sides = sparse.eye_array(len(gains), format="csr"), np.append(upper, -lower)
    stated = np.isfinite(sides)
    rows += Rows.at_most(sparse.csr_array((stated.sum(), rows.matrix.shape[1])), sides[stated])
    by_column = sparse.vstack([weights, sparse.vstack([unit, -unit], format="csr")[stated]], format="csc")
    columns: list[int] = []
    signs, terms, pairs = [], [], []
    for column in alone.tolist():
        span = slice(by_column.indptr[column], by_column.indptr[column + 1])
        own = list(zip(by_column.indices[span].tolist(), by_column.data[span].tolist(), strict=True))
        if plan := _plan(own, rows.equal, gains[column]):
            side, chosen, clashes = plan
            terms += [(row, side / weight, len(columns)) for row, weight in chosen]
            pairs += clashes
            columns.append(column)
            signs.append(side)
    row, factor, group = np.array(terms).reshape(-1, 3).T
    picked = rows.matrix[row.astype(np.int64)], rows.limits[row.astype(np.int64)]
    pieces = PiecewiseLinear(tidy(picked[0] * -factor[:, None]), picked[1] * factor, group.astype(np.int64))
    return ClosedForms(np.array(columns, dtype=np.int64), np.array(signs), pieces.pruned(), _combined(rows, pairs))


Term = tuple[int, float]
"""A row, and the variable's weight in it."""


def _plan(own: list[Term], equal: Mask, gain: float) -> tuple[float, list[Term], list[tuple[float, ...]]] | None:
    """The side that the variable takes, the terms on that side, and the pairs of rows that eliminate it."""
    pivot = next((term for term in own if equal[term[0]]), None)
    below, above = [term for term in own if term[1] < 0], [term for term in own if term[1] > 0]
    side = 1.0 if gain < 0 or (gain == 0 and below) else -1.0
    if pivot:
        return side, [pivot], [(*pivot, *term) for term in own if term != pivot]
    chosen = below if side > 0 else above
    if len(below) * len(above) > MAX_PAIRS * len(own) or (gain and not chosen):
        return None
    return side, chosen, [(*a, *b) for a, b in product(below, above)]


def _combined(rows: Rows, pairs: list[tuple[float, ...]]) -> Rows:
    """Each second row, with the multiple of the first that cancels the variable. Whole numbers stay whole."""
    first, weight, second, other = np.array(pairs).reshape(-1, 4).T
    places = np.tile(np.arange(len(first)), 2), np.append(first, second).astype(np.int64)
    blend = sparse.csr_array((np.append(-other * np.sign(weight), np.abs(weight)), places), (len(first), len(rows)))
    limits = blend @ rows.limits
    limits[np.abs(limits) <= 1e-13 * (abs(blend) @ np.abs(rows.limits))] = 0.0
    combined = Rows(tidy(blend @ rows.matrix), limits, rows.equal[second.astype(np.int64)])
    return combined[(combined.highest > limits) | (combined.equal & (combined.lowest < limits))]
