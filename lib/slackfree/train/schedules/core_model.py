"""A core as the ramp sees it: its objective and its rows, in units, sorted by how the circuit treats them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from slackfree.basics import Bits, Mask, Matrix, Vector
from slackfree.circuits import Conserving, Groups
from slackfree.circuits.groups import literal_counts
from slackfree.encode import Energy
from slackfree.problems import Model, Rows
from slackfree.train.schedules.budget import GateBudget

Kind = Literal["packing", "knapsack", "general"]
"""Each has its own constants."""
DENSE = 0.5
"""A knapsack's rows hold at least this share of the variables."""


def kind_of(model: Model) -> Kind:
    rows = model.rows
    if not len(rows) or model.pairs.nnz:
        return "general"
    if rows.packing.all():
        return "packing"
    dense = rows.matrix.nnz >= DENSE * len(rows) * len(model.profits)
    weighted = (rows.widest > rows.mean_coefficients).all()
    return "knapsack" if dense and weighted else "general"


def held_equalities(energy: Energy) -> Groups:
    """The ramp's mixer keeps "exactly k" rows. "At most one" is left to its phase."""
    rows = energy.model.rows
    return Groups.of(rows, optional=False) if rows.equal.any() else Groups.loose(energy.qubits)


@dataclass(frozen=True, eq=False)
class Terms:
    """`linear·x + xᵀ couplings x / 2`, where the couplings are symmetric, with nothing on the diagonal."""

    linear: Vector
    couplings: Matrix

    @classmethod
    def of_rows(cls, matrix: Matrix, limits: Vector, prices: Vector, squares: Vector) -> "Terms":
        """`Σ prices r + squares r²`, over the residuals `r`."""
        return cls.of_form((prices - 2 * squares * limits) @ matrix, matrix.T @ (squares[:, None] * matrix))

    @classmethod
    def of_form(cls, slopes: Vector, form: Matrix) -> "Terms":
        """`slopes·x + xᵀ form x`. The square of a bit is the bit."""
        return cls(slopes + np.diag(form), 2 * (form - np.diag(np.diag(form))))

    def __add__(self, other: "Terms") -> "Terms":
        return Terms(self.linear + other.linear, self.couplings + other.couplings)

    def __rmul__(self, factor: float) -> "Terms":
        return Terms(factor * self.linear, factor * self.couplings)


@dataclass(frozen=True, eq=False)
class Loads:
    """The rows that are neither held nor conflicts, each divided by its root-mean-square coefficient."""

    matrix: Matrix
    limits: Vector
    equal: Mask
    multipliers: Vector
    hinges: Vector


@dataclass(frozen=True, eq=False)
class CoreModel:
    energy: Energy
    kind: Kind
    """That of the whole model."""
    multipliers: Vector
    """For the energy's rows."""
    gains: Vector
    """The reduced costs at those multipliers."""
    unit: float
    point: Bits | None = None
    """In a round, the current one."""
    budget: GateBudget | None = None
    """On a device with errors."""
    holds_rows: bool = True
    """Nothing says that a user's own mixer keeps any row, so with one they are all priced."""

    @cached_property
    def groups(self) -> Groups:
        groups = held_equalities(self.energy) if self.holds_rows else Groups.loose(self.energy.qubits)
        return self.budget.affordable(groups) if self.budget and groups.bound.any() else groups

    @property
    def couplings(self) -> int | None:
        """The most in each layer."""
        return self.budget.couplings(self.groups) if self.budget else None

    @cached_property
    def held(self) -> Rows | None:
        return self._rows[self._is_held] if self._is_held.any() else None

    def means(self, chances: Vector) -> Vector:
        """Of coins with these chances, given that they keep the held rows."""
        if not self.groups.bound.any():
            return chances
        return np.asarray(Conserving.of(chances, self.groups).engine.means[0])

    @cached_property
    def objective(self) -> Terms:
        """With the energy's own prices and squares."""
        energy, pairs, priced = self.energy, self.energy.model.pairs.toarray(), ~self._is_held
        of_rows = Terms.of_rows(self._matrix, self._rows.limits, priced * energy.prices, priced * energy.squares)
        return (1 / self.unit) * (Terms(-energy.model.profits, -pairs - pairs.T) + of_rows)

    @cached_property
    def loads(self) -> Loads:
        """Only a row with a hinge counts, since the energy's other terms are in the objective."""
        rows, members = self._rows, np.diff(self._rows.matrix.indptr)
        chosen = rows.breakable & (self.energy.hinges > 0) & (members > 0) & ~self._exclusive & ~self._is_held
        sizes = rows.norms[chosen] / np.sqrt(members[chosen])
        return Loads(
            matrix=self._matrix[chosen] / sizes[:, None],
            limits=rows.limits[chosen] / sizes,
            equal=rows.equal[chosen],
            multipliers=self.multipliers[chosen] * sizes / self.unit,
            hinges=self.energy.hinges[chosen] * sizes / self.unit,
        )

    @cached_property
    def conflicts(self) -> Terms:
        """A product for each pair of literals that exclude each other, at no less than either can earn."""
        model, chosen = self.energy.model, self._exclusive & (self.energy.hinges > 0)
        signs = np.sign(self._matrix[chosen])
        earnings = (np.abs(signs) * model.stakes).max(axis=1, initial=0.0)
        weights = np.maximum((self.energy.hinges * self._rows.mean_coefficients)[chosen], earnings) / self.unit
        # With `r = count - 1`, there are `(r + r²) / 2` pairs.
        return Terms.of_rows(signs, 1 + np.minimum(signs, 0).sum(axis=1), weights / 2, weights / 2)

    @cached_property
    def rivals(self) -> Vector:
        """For each qubit, how many others it excludes."""
        members = self._matrix[self._rows.packing]
        return np.asarray(members.T @ (members.sum(axis=1) - 1))

    @property
    def _rows(self) -> Rows:
        return self.energy.model.rows

    @cached_property
    def _matrix(self) -> Matrix:
        return np.asarray(self._rows.matrix.toarray())

    @cached_property
    def _is_held(self) -> Mask:
        return self.groups.held(self._rows)

    @cached_property
    def _exclusive(self) -> Mask:
        return np.asarray((literal_counts(self._rows) == 1) & ~self._rows.equal)
