"""The part of a curved cost that each variable bears alone, which a cut can count exactly.

Where a bit switches such a variable on, the cut then knows what that is worth at best: the perspective cut of Frangioni
and Gentile (2006). A tangent alone takes a new asset of a portfolio to earn at its first rate without end.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components

from slackfree.basics import Indices, Mask, Matrix, Sparse, Vector
from slackfree.problems.checks import MAX_COUPLED
from slackfree.problems.model import Rows

MARGIN = 1e-6
"""The share of the largest such part that is left in the rest, so that rounding leaves the rest convex."""
SINGULAR = 1e-8
"""A block whose least eigenvalue is below this share of its largest has none."""


@dataclass(frozen=True, eq=False)
class Perspective:
    diagonal: Vector
    """The curvature less this is still convex."""
    boxes: Matrix
    """`(its bit's value, lower or upper, variable)`"""
    is_in_box: Mask
    """The rows that those stand for."""
    switched: Indices
    entries: Indices
    """For each switched variable, one of its bit's coefficients."""

    @classmethod
    def of(cls, curvature: Sparse, slopes: Sparse, weights: Sparse, rows: Rows, box: Matrix) -> Perspective:
        """The rows have `slopes` on the bits and `weights` on the variables, both by coordinates."""
        diagonal, count = separable_part(curvature), len(rows)
        is_single = (np.bincount(slopes.row, minlength=count) == 1) & (np.bincount(weights.row, minlength=count) == 1)
        entries, own = (np.flatnonzero((is_single & ~rows.equal)[terms.row]) for terms in (slopes, weights))
        variables, sizes = weights.col[own], weights.data[own]

        # A variable follows the bit of its first such row.
        switched, firsts, groups = np.unique(variables, return_index=True, return_inverse=True)
        follows = (slopes.col[entries] == slopes.col[entries[firsts]][groups]) & (diagonal[variables] > 0)
        numbers, boxes = slopes.row[entries], np.array([box, box])
        for value, (lower, upper) in enumerate(boxes):
            reach = (rows.limits[numbers] - value * slopes.data[entries]) / sizes
            np.minimum.at(upper, variables[follows & (sizes > 0)], reach[follows & (sizes > 0)])
            np.maximum.at(lower, variables[follows & (sizes < 0)], reach[follows & (sizes < 0)])
        is_curved = diagonal[switched] > 0
        is_in_box = np.isin(np.arange(count), numbers[follows])
        return cls(diagonal, boxes, is_in_box, switched[is_curved], entries[firsts][is_curved])

    def least(self, slopes: Vector) -> Matrix:
        """Of `slopes·y + diagonal·y² / 2` for each variable with such a part, with its bit at 0 and at 1."""
        best = np.divide(-slopes, self.diagonal, out=np.zeros(len(slopes)), where=self.diagonal > 0)
        values = best.clip(self.boxes[:, 0], self.boxes[:, 1])
        return np.asarray((slopes + self.diagonal * values / 2) * values)


def separable_part(curvature: Sparse) -> Vector:
    """In proportion to each variable's curvature when the others adapt to it, and as large as that allows."""
    _, blocks = connected_components(curvature, directed=False)
    sizes, diagonal = np.bincount(blocks), curvature.diagonal()
    for block in np.flatnonzero(sizes > 1):
        members = np.flatnonzero(blocks == block)
        if len(members) > MAX_COUPLED:
            diagonal[members] = 0.0
            continue
        values, vectors = np.linalg.eigh(dense := curvature[members][:, members].toarray())
        if values[0] <= SINGULAR * values[-1]:
            diagonal[members] = 0.0
            continue
        shares = 1 / (vectors**2 @ (1 / values))
        diagonal[members] = (1 - MARGIN) * shares * np.linalg.eigvalsh(dense / np.sqrt(np.outer(shares, shares)))[0]
    return np.asarray(diagonal)
