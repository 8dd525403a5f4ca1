"""The one sign convention that every stage works in."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from slackfree.basics import FREE, Bits, Fixing, Mask, Sparse, Vector, digest

LESS_THAN_ONE = 0.25


@dataclass(frozen=True, eq=False)
class Rows:
    """Constraints `matrix @ x <= limits`, or `==` where `equal` is set."""

    matrix: Sparse
    limits: Vector
    equal: Mask

    @classmethod
    def at_most(cls, matrix: Sparse, limits: Vector) -> Rows:
        return cls(sparse.csr_array(matrix, dtype=np.float64), limits, np.zeros(len(limits), dtype=bool))

    @classmethod
    def excluding(cls, point: Bits) -> Rows:
        """The one row that this point breaks, and every other binary point keeps."""
        return cls.at_most(2.0 * point[None] - 1, np.array([point.sum() - 1.0]))

    def __len__(self) -> int:
        return len(self.limits)

    def __getitem__(self, keep: Mask) -> Rows:
        return Rows(self.matrix[keep], self.limits[keep], self.equal[keep])

    def _sums(self, term: Callable[[Vector], Vector]) -> Vector:
        """Of this function of each row's coefficients. On a core's few rows SciPy would take ten times as long."""
        self.matrix.sum_duplicates()
        starts, sums = self.matrix.indptr, np.zeros(len(self))
        filled = np.flatnonzero(np.diff(starts))
        sums[filled] = np.add.reduceat(term(self.matrix.data), starts[filled])
        return sums

    def __add__(self, other: Rows) -> Rows:
        return Rows(
            sparse.vstack([self.matrix, other.matrix], format="csr"),
            np.concatenate([self.limits, other.limits]),
            np.concatenate([self.equal, other.equal]),
        )

    @cached_property
    def tolerance(self) -> Vector:
        """Room for rounding in a row's sum, and for nothing else. However large its numbers, that is less than 1."""
        return np.asarray(1e-13 * (self._sums(np.abs) + np.abs(self.limits))).clip(max=LESS_THAN_ONE)

    @cached_property
    def norms(self) -> Vector:
        norms = np.sqrt(self._sums(np.square))
        return np.where(norms > 0, norms, 1.0)

    @cached_property
    def lowest(self) -> Vector:
        """The least that each row can sum to."""
        return self._sums(lambda terms: np.minimum(terms, 0))

    @cached_property
    def highest(self) -> Vector:
        return self._sums(lambda terms: np.maximum(terms, 0))

    @cached_property
    def breakable(self) -> Mask:
        """Rows that some binary point might break."""
        return np.asarray(self.equal | (self.highest > self.limits))

    @cached_property
    def widest(self) -> Vector:
        """The most that one flip moves each row."""
        terms, widest = self.matrix.tocoo(), np.zeros(len(self))
        np.maximum.at(widest, terms.row, np.abs(terms.data))
        return widest

    @cached_property
    def packing(self) -> Mask:
        """Rows that say "at most one of these"."""
        others = self._sums(lambda terms: 1.0 * (terms != 1))
        return np.asarray((others == 0) & (self.limits == 1) & ~self.equal)

    @cached_property
    def steps(self) -> Vector:
        """The largest power of ten, from 1 down to 1e-9, of which all a row's numbers are multiples."""
        steps = np.full(len(self), 1e-9)
        row_of = np.concatenate([self.matrix.tocoo().row, np.arange(len(self))])
        numbers = np.concatenate([self.matrix.data, self.limits])
        for step in 10.0 ** np.arange(-8, 1):
            uneven = np.abs(numbers / step - np.round(numbers / step)) > 1e-12 * np.abs(numbers / step)
            steps[np.bincount(row_of, uneven, len(self)) == 0] = step
        return steps

    @cached_property
    def mean_coefficients(self) -> Vector:
        sums = self._sums(np.abs)
        return np.asarray(np.where(sums > 0, sums, 1.0) / np.maximum(np.diff(self.matrix.indptr), 1))

    def violations(self, shots: Bits) -> Vector:
        """How far each shot is outside each row: `(shots, rows)`, zero where the row holds."""
        residuals = (self.matrix @ shots.T).T - self.limits
        excess = np.where(self.equal, np.abs(residuals), residuals)
        return np.where(excess > self.tolerance, excess, 0.0)

    def broken(self, shots: Bits) -> Mask:
        """`(shots, rows)`"""
        return self.violations(shots) > 0

    def kept_share(self, shots: Bits) -> float:
        return float(np.mean(~self.violations(shots).any(axis=1)))

    def tightened(self) -> Rows:
        """The same binary points, with no coefficient larger than the most by which its row can be broken."""
        terms, excess = self.matrix.tocoo(), self.highest - self.limits
        cap = np.where(self.equal | (excess <= 0), np.inf, excess)[terms.row]
        clipped = terms.data.clip(-cap, cap)
        limits = self.limits - np.bincount(terms.row, (terms.data - clipped).clip(min=0), len(self))
        matrix = sparse.csr_array((clipped, self.matrix.indices, self.matrix.indptr), self.matrix.shape)
        return Rows(matrix, limits, self.equal)

    def restricted(self, fixing: Fixing) -> Rows:
        """The same rows over the free variables alone."""
        return Rows(self.matrix[:, fixing == FREE], self.limits - self.matrix @ (fixing == 1), self.equal)


@dataclass(frozen=True, eq=False)
class Model:
    """Maximise `constant + profits·x + xᵀ pairs x` over binary `x` that satisfy `rows`.

    `pairs` is strictly upper triangular, and empty for a linear objective.
    """

    profits: Vector
    rows: Rows
    pairs: Sparse
    constant: float = 0.0

    @classmethod
    def linear(cls, profits: Vector, rows: Rows) -> Model:
        return cls(profits, rows, sparse.csr_array((len(profits), len(profits))))

    @cached_property
    def fingerprint(self) -> str:
        rows = self.rows
        return digest(self.profits, self.pairs, self.constant, rows.matrix, rows.limits, rows.equal)

    @cached_property
    def integral(self) -> bool:
        """Whether every solution's value is a whole number."""
        terms = np.concatenate([self.profits, self.pairs.data, [self.constant]])
        return bool(np.all(terms == np.round(terms)))

    @cached_property
    def stakes(self) -> Vector:
        """The most that flipping each variable can change the objective."""
        if not self.pairs.nnz:
            return np.abs(self.profits)
        couplings = abs(self.pairs)
        return np.asarray(np.abs(self.profits) + couplings.sum(axis=0) + couplings.sum(axis=1))

    @cached_property
    def tolerance(self) -> float:
        """Room for rounding in the objective."""
        return 1e-13 * float(self.stakes.sum() + abs(self.constant))

    def lies_above(self, bound: float) -> bool:
        """Whether every point is worth more, so that a model with this bound has no feasible point."""
        return bool(bound < self.constant - self.stakes.sum() - self.tolerance)

    def values(self, shots: Bits) -> Vector:
        values = self.constant + shots @ self.profits
        if self.pairs.nnz:
            values += ((self.pairs @ shots.T).T * shots).sum(axis=1)
        return np.asarray(values)

    def restricted(self, fixing: Fixing) -> Model:
        """The same model over the free variables alone."""
        free, ones = fixing == FREE, (fixing == 1).astype(np.uint8)
        profits = self.profits + self.pairs @ ones + self.pairs.T @ ones
        constant = float(self.values(ones[None])[0])
        return Model(profits[free], self.rows.restricted(fixing), self.pairs[free][:, free], constant)
