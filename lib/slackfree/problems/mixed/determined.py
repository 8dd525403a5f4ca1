"""A completion that needs no solver: products of the bits, and variables that an equality then gives."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from slackfree.basics import Mask, Sparse, Vector
from slackfree.problems.model import Rows
from slackfree.problems.products import Products


@dataclass(frozen=True, eq=False)
class Determined:
    """With `x` the bits and their products, `terms @ x` must lie from `least` to `most`.

    Its first entries, with the `offsets` added, are the other variables, and the rest are the other rows' loads.
    """

    products: Products
    terms: Sparse
    offsets: Vector
    least: Vector
    most: Vector

    @classmethod
    def of(cls, products: Products, rows: Rows, lower: Vector, upper: Vector) -> Determined | None:
        """Of a recourse, unless some variable has no equality in which it is the only one."""
        count, bits = products.literals.shape
        rows = rows[np.arange(len(rows)) < len(rows) - count - products.literals.nnz]
        known, weights = rows.matrix[:, : bits + count], rows.matrix[:, bits + count :]
        candidates = np.flatnonzero(rows.equal & (np.diff(weights.indptr) == 1))
        variables, firsts = np.unique(weights[candidates].indices, return_index=True)
        if len(variables) < weights.shape[1]:
            return None
        pivots = candidates[firsts]
        offsets = rows.limits[pivots] / weights[pivots].data
        solved = sparse.diags_array(-1 / weights[pivots].data) @ known[pivots]

        is_other = ~np.isin(np.arange(len(rows)), pivots)
        others, limits = rows[is_other], (rows.limits - weights @ offsets)[is_other]
        room = np.append(rows.tolerance[pivots] / np.abs(weights[pivots].data), others.tolerance)
        least = np.append(lower[count:] - offsets, np.where(others.equal, limits, -np.inf)) - room
        most = np.append(upper[count:] - offsets, limits) + room
        terms = sparse.vstack([solved, (known + weights @ solved)[is_other]], format="csr")
        return cls(products, terms, offsets, least, most)

    def values(self, bits: Vector) -> Vector | None:
        """The products and the other variables, or None if they break a row or a bound."""
        products, loads = self._loads(bits)
        if (loads < self.least).any() or (loads > self.most).any():
            return None
        return np.concatenate([products, loads[: len(self.offsets)] + self.offsets])

    def distance(self, bits: Vector) -> float:
        """By how much the rows and bounds are broken, each in units of its mean coefficient."""
        _, loads = self._loads(bits)
        return float(np.maximum(self.least - loads, loads - self.most).clip(min=0) @ self._weights)

    @cached_property
    def _weights(self) -> Vector:
        return 1 / Rows.at_most(self.terms, self.most).mean_coefficients

    def _loads(self, bits: Vector) -> tuple[Mask, Vector]:
        products = self.products.values(bits)
        return products, self.terms @ np.concatenate([bits, products])
