"""Costs that are the largest of several linear terms."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse

from slackfree.basics import FREE, Bits, Fixing, Indices, Mask, Matrix, Sparse, Vector
from slackfree.problems.checks import tidy
from slackfree.problems.products import Products


@dataclass(frozen=True, eq=False)
class PiecewiseLinear:
    """`Σ_g max {slopes[k]·x + offsets[k] : groups[k] = g}`. The terms of a group are adjacent."""

    slopes: Sparse
    offsets: Vector
    groups: Indices

    @classmethod
    def of_products(cls, products: Products, costs: Vector) -> PiecewiseLinear:
        """A product is the least of its literals, and also the larger of 0 and their sum less all but one."""
        count, bits = products.literals.shape
        ties = products.ties()
        weights = ties.matrix[:, bits:].tocoo()
        # Each tie, solved for its product, bounds it from above or from below. The cost presses against one side.
        presses = weights.data * costs[weights.col] < 0
        rows, groups = weights.row[presses], weights.col[presses].astype(np.int64)
        sizes = np.abs(costs)[groups]
        terms = cls(tidy(ties.matrix[rows][:, :bits] * sizes[:, None]), -ties.limits[rows] * sizes, groups)
        return terms + cls(sparse.csr_array((count, bits)), np.zeros(count), np.arange(count))[costs > 0]

    def __len__(self) -> int:
        return len(self.offsets)

    def __getitem__(self, keep: Mask | Indices) -> PiecewiseLinear:
        return PiecewiseLinear(self.slopes[keep], self.offsets[keep], self.groups[keep])

    def __add__(self, other: PiecewiseLinear) -> PiecewiseLinear:
        groups = np.append(self.groups, other.groups)
        slopes = sparse.vstack([self.slopes, other.slopes], format="csr")
        return PiecewiseLinear(slopes, np.append(self.offsets, other.offsets), groups)[
            np.argsort(groups, kind="stable")
        ]

    @cached_property
    def starts(self) -> Indices:
        """Where each group begins."""
        return np.flatnonzero(np.diff(self.groups, prepend=-1))

    @cached_property
    def _quick(self) -> Sparse | Matrix:
        """Cuts are mostly dense, and then multiply far faster as an array."""
        return self.slopes.toarray() if 10 * self.slopes.nnz > np.prod(self.slopes.shape) else self.slopes

    def terms(self, shots: Bits | Matrix) -> Matrix:
        """`(shots, terms)`."""
        return np.asarray(self._quick @ shots.T + self.offsets[:, None]).T

    def by_group(self, shots: Bits | Matrix) -> Matrix:
        """`(shots, groups)`."""
        terms, tops = self.terms(shots).T, np.empty((len(self.starts), len(shots)))
        if len(shots) < len(self.starts):
            return np.asarray(np.maximum.reduceat(terms, self.starts).T)
        # Along many shots, a loop is the quicker.
        for group, (start, end) in enumerate(pairwise([*self.starts, len(self)])):
            terms[start:end].max(axis=0, out=tops[group])
        return tops.T

    def __call__(self, shots: Bits | Matrix) -> Vector:
        return np.asarray(self.by_group(shots).sum(axis=1))

    def over(self, fixing: Fixing) -> PiecewiseLinear:
        """The same costs over the free variables alone."""
        return PiecewiseLinear(self.slopes[:, fixing == FREE], self.offsets + self.slopes @ (fixing == 1), self.groups)

    def pruned(self) -> PiecewiseLinear:
        """Without the terms whose most, over all bits, is no more than another's least."""
        least, most = (self.offsets + part.sum(axis=1) for part in (self.slopes.minimum(0), self.slopes.maximum(0)))
        floor = np.lexsort((-most, -least, self.groups))[self.starts]
        keep = most > np.repeat(least[floor], np.diff(self.starts, append=len(self)))
        keep[floor] = True
        return self[keep]
