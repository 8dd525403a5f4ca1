"""The diagonal cost function that a circuit is trained on."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from slackfree.basics import Bits, Mask, Matrix, Sparse, Vector
from slackfree.encode import energy_kernels
from slackfree.encode.blocks import from_blocks, to_blocks
from slackfree.encode.continuous import ContinuousCost
from slackfree.encode.own_penalty import OwnPenalty
from slackfree.encode.qubo import Qubo
from slackfree.problems import Connectivity, Model, Rows


@dataclass(frozen=True, eq=False)
class Energy:
    """`-f(x) + Σ_j (prices_j r_j + hinges_j v_j + squares_j r_j²)`, plus any further terms.

    Those are for connectivity, for the continuous variables' cost, and a user's own penalty.

    `f` and the rows are the model's. `r = Ax - b` is a row's residual, and `v` its violation: `max(0, r)`,
    or `|r|` for an equality.
    """

    model: Model
    prices: Vector
    hinges: Vector
    squares: Vector
    connectivity: Connectivity | None = None
    continuous: ContinuousCost | None = None
    penalty: OwnPenalty | None = None

    @classmethod
    def of(
        cls,
        model: Model,
        prices: Vector | None = None,
        hinges: Vector | None = None,
        squares: Vector | None = None,
        connectivity: Connectivity | None = None,
    ) -> Energy:
        """Terms that are left out are zero."""
        zero = np.zeros(len(model.rows))
        prices, hinges, squares = (zero if terms is None else terms for terms in (prices, hinges, squares))
        return cls(model, prices, hinges, squares, connectivity)

    @property
    def qubits(self) -> int:
        return len(self.model.profits)

    @property
    def is_qubo(self) -> bool:
        return self.connectivity is None and self.penalty is None and not self.hinges.any()

    @property
    def is_explicit(self) -> bool:
        """Whether its terms are all of it. Kernels, and a circuit's phase, see only the terms."""
        return self.continuous is None

    @property
    def explicit(self) -> Energy:
        return self if self.is_explicit else replace(self, continuous=None)

    @cached_property
    def is_exact(self) -> bool:
        """Whether it is the negated objective on every feasible point."""
        loose = ~self.model.rows.equal
        return not (self.penalty or self.prices[loose].any() or self.squares[loose].any())

    def with_rows(self, keep: Mask) -> Energy:
        """Without the terms of the other rows."""
        model = replace(self.model, rows=self.model.rows[keep])
        return replace(
            self, model=model, prices=self.prices[keep], hinges=self.hinges[keep], squares=self.squares[keep]
        )

    def stiffened(self) -> Energy:
        """With hinges so steep that every feasible point lies below every other."""
        worth = float(self.model.stakes.sum()) or 1.0
        joins = self.connectivity and replace(self.connectivity, weight=2 * worth / self.connectivity.least_fault)
        stiff = Energy.of(self.model, hinges=2 * worth / self.model.rows.steps, connectivity=joins)
        return replace(stiff, continuous=self.continuous and self.continuous.stiffened())

    def __call__(self, shots: Bits) -> Vector:
        energies = self.with_values(to_blocks(shots))[0][: len(shots)]
        return energies + self.continuous.of(shots) if self.continuous else energies

    def of_blocks(self, blocks: Bits) -> Vector:
        return self.with_values(blocks)[0] + self.beyond_terms(blocks)

    def beyond_terms(self, blocks: Bits, circuits: int = 1) -> Vector | float:
        """The continuous cost of blocks that so many circuits drew."""
        return self.continuous.of(from_blocks(blocks), circuits) if self.continuous else 0.0

    def exhaustively(self, blocks: Bits, count: int) -> Vector:
        """The energies of the first `count` shots, of which the lowest is exact however long that takes."""
        energies = self.with_values(blocks)[0][:count]
        return energies + self.continuous.exhaustively(from_blocks(blocks)[:count]) if self.continuous else energies

    def cuts_at(self, shots: Bits) -> Rows | None:
        """Rows that these shots show its model to lack."""
        return self.continuous.cuts_at(shots) if self.continuous else None

    def with_values(self, blocks: Bits) -> tuple[Vector, Vector]:
        """The sums of the terms, and the objective's values."""
        energies, values = energy_kernels.evaluate(blocks, self.terms, self.weights)
        if (joins := self.connectivity) is not None:
            energies += joins.weight * faults_in(blocks, joins)
        if self.penalty:
            energies += self.penalty(from_blocks(blocks))
        return energies, values

    @cached_property
    def terms(self) -> energy_kernels.Terms:
        model = self.model
        return (
            -model.constant,
            -model.profits,
            compressed(-model.pairs),
            compressed(model.rows.matrix),
            model.rows.limits,
        )

    @cached_property
    def weights(self) -> Matrix:
        return row_weights(self.prices[None], self.hinges[None], self.squares[None], self.model.rows.equal)

    def to_qubo(self) -> Qubo:
        """With the squares multiplied out. Only for an energy that `is_qubo`."""
        rows = self.model.rows
        constant = -self.model.constant - float(self.prices @ rows.limits)
        linear = rows.matrix.T @ self.prices - self.model.profits
        products = rows.matrix.T @ sparse.diags_array(self.squares) @ rows.matrix
        linear = linear + products.diagonal() - 2 * rows.matrix.T @ (self.squares * rows.limits)
        pairs = sparse.csr_array(2 * sparse.triu(products, 1) - self.model.pairs)
        pairs.eliminate_zeros()
        return Qubo(constant + float(self.squares @ rows.limits**2), linear, pairs)


def faults_in(blocks: Bits, joins: Connectivity) -> Vector:
    """For each shot. A tour's are counted for a whole block at once."""
    if joins.loads is None:
        return energy_kernels.extra_components(blocks, joins.nodes, joins.ends)
    return joins.faults(from_blocks(blocks))


def row_weights(prices: Matrix, hinges: Matrix, squares: Matrix, equal: Mask) -> Matrix:
    """From `(group, row)` arrays to the kernel's layout."""
    return np.stack([prices + hinges, prices - hinges * equal, squares])


def compressed(matrix: Sparse) -> energy_kernels.Compressed:
    """One index type, so that Numba compiles each kernel once."""
    return matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data.astype(np.float64)
