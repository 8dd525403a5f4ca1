"""Products of bits. The bits determine them, so they take no qubits."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from slackfree.basics import Bits, Indices, Mask, Sparse, Vector
from slackfree.problems.checks import tidy
from slackfree.problems.model import Model, Rows


@dataclass(frozen=True, eq=False)
class Products:
    literals: Sparse
    """`(product, bit)`: 1 where the product needs the bit to be 1, and -1 where it needs it to be 0."""

    @classmethod
    def of(cls, factors: Iterable[Mapping[int, float]], bits: int) -> Products:
        """Each has a sign for each of its bits."""
        factors = list(factors)
        starts = np.cumsum([0, *map(len, factors)])
        columns = np.array([bit for each in factors for bit in each], dtype=np.int64)
        signs = np.array([sign for each in factors for sign in each.values()], dtype=np.float64)
        return cls(tidy(sparse.csr_array((signs, columns, starts), (len(factors), bits))))

    def __len__(self) -> int:
        return int(self.literals.shape[0])

    def __getitem__(self, keep: Mask) -> Products:
        return Products(self.literals[keep])

    @cached_property
    def _ones(self) -> Vector:
        """How many bits each needs to be 1. Its row of `literals` sums to that only where the product is 1."""
        return np.asarray(self.literals.maximum(0).sum(axis=1))

    def values(self, bits: Bits | Vector) -> Mask:
        return np.asarray(self.literals @ bits == self._ones)

    def names(self, of_bits: list[str]) -> list[str]:
        factors = np.split(self.literals.indices, self.literals.indptr[1:-1]) if len(self) else []
        return [" * ".join(of_bits[bit] for bit in each) for each in factors]

    def ties(self) -> Rows:
        """Over the bits and then the products: none is above any of its literals, nor 0 where all of them hold."""
        terms, (count, bits) = self.literals.tocoo(), self.literals.shape
        unit = sparse.eye_array(bits + count, format="csr")
        # Every product's first literal comes first, and then every second one, as stored multipliers have them.
        order = np.argsort(np.arange(terms.nnz) - self.literals.indptr[terms.row], kind="stable")
        products, factors, signs = terms.row[order], terms.col[order], terms.data[order]
        below = Rows.at_most(unit[bits + products] - unit[factors] * signs[:, None], 1.0 * (signs < 0))
        return below + Rows.at_most(tidy(self.literals @ unit[:bits] - unit[bits:]), self._ones - 1)

    def as_pairs(self, profits: Vector) -> Model:
        """What products of two literals earn. A literal is `start + sign·x`."""
        bits = self.literals.shape[1]
        factors, signs = self.literals.indices.reshape(-1, 2), self.literals.data.reshape(-1, 2)
        starts = 1.0 * (signs < 0)
        linear = np.bincount(factors.ravel(), (profits[:, None] * signs * starts[:, ::-1]).ravel(), bits)
        pairs = sparse.csr_array((profits * signs.prod(axis=1), tuple(factors.T)), (bits, bits))
        no_rows = Rows.at_most(sparse.csr_array((0, bits)), np.empty(0))
        return Model(linear.astype(np.float64), no_rows, pairs, float(profits @ starts.prod(axis=1)))

    @property
    def degrees(self) -> Indices:
        return np.asarray(np.diff(self.literals.indptr))
