"""The weighted energy by which rounds judge a point, whether or not it is feasible."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from slackfree.basics import FREE, Bits, Fixing, Indices, Mask, Sparse, Vector
from slackfree.basics.jit import kernel
from slackfree.duals import Dual
from slackfree.encode import Energy, compressed, unit_for
from slackfree.encode.energy_kernels import Compressed
from slackfree.problems import Cuts, Model, Problem, Rows, Windows
from slackfree.reduce import Reduction, proofs
from slackfree.strategy.diving import Columns, Diver, Pool
from slackfree.strategy.walk import Walk
from slackfree.train.schedules.core_model import Kind, kind_of

MARKUP = 1.25
"""An inequality's first weight exceeds its multiplier by this factor, so that breaking it does not quite pay."""
FLAT = 0.1
"""A profit of zero is jittered as if it were this many units."""
MOST_COEFFICIENTS = 300_000
"""Past this size no LP is solved over the whole model."""


@dataclass(frozen=True, eq=False)
class Judged:
    """A core's shots. A mixed model's have infinite energies and values where they are known not to be the best."""

    energies: Vector
    current_energy: float
    values: Vector
    """-inf for an infeasible shot."""
    feasible: int
    """How many of all the shots."""
    cuts: Cuts | None = None


class Landscape:
    """A `problem` with its `dual`, as a search sees it. Its `model` is a maximisation over bits.

    The energy is `-f(x) + λ·r + Σ w_j v_j`, with prices `λ` on equalities alone. One last weight is for routes.

    Big coefficients are tightened first, since a weight means little on a row that one variable breaks by a million.
    """

    roundings = 1.0
    """A value may be off by so many times the rounding of a sum."""

    def __init__(self, problem: Problem, dual: Dual, further: Rows | None = None, reduced: bool = False) -> None:
        """`further` rows follow the problem's own, and have no multipliers. A run with a qubit budget is `reduced`."""
        self.reduced = reduced
        self.problem, self.dual, self.rows = problem, dual, problem.model.rows.tightened()
        if further:
            self.rows += further
            multipliers, augmentation = (np.pad(x, (0, len(further))) for x in (dual.multipliers, dual.augmentation))
            self.dual = replace(dual, multipliers=multipliers, augmentation=augmentation)
        self.model = replace(problem.model, rows=self.rows)
        self.columns: Sparse = self.rows.matrix.tocsc()
        self.by_column = compressed(self.columns)
        self.prices = self.dual.multipliers * self.rows.equal
        self.unit = unit_for(problem, self.model, dual.gains, dual)
        self.windows = problem.windows or Windows.none(problem.variables)

    @cached_property
    def first_weights(self) -> Vector:
        floors = self.unit / self.rows.mean_coefficients
        return np.append(MARKUP * (self.dual.multipliers - self.prices) + floors, self.unit)

    @cached_property
    def kind(self) -> Kind:
        """Which constants suit a circuit on a fixed schedule."""
        return kind_of(self.model)

    @cached_property
    def proved(self) -> Fixing:
        """What the exact reductions fix."""
        return proofs(self.problem, self.dual) if self.reduced else Reduction.none(self.problem).fixing

    def settled(self, point: Bits) -> Mask:
        """The variables that have their proved values, and so need no qubit."""
        return np.asarray(self.proved == point)

    def rows_of(self, variable: int) -> Indices:
        return np.asarray(self.columns.indices[self.columns.indptr[variable] : self.columns.indptr[variable + 1]])

    def residuals(self, point: Bits) -> Vector:
        """From the ones alone, which in a large model are few."""
        return _loads(np.flatnonzero(point), self.by_column, len(self.rows)) - self.rows.limits

    def in_pieces(self, point: Bits) -> bool:
        """Or, with a fleet, whether a vehicle is overloaded."""
        joins = self.problem.connectivity(point.astype(np.int8))
        return joins is not None and bool(joins.faults(np.empty((1, 0), dtype=np.uint8))[0])

    def broken(self, point: Bits) -> Mask:
        """For each weight, whether the point pays it."""
        return np.append(self.broken_rows(point), self.in_pieces(point))

    def broken_rows(self, point: Bits) -> Mask:
        residuals = self.residuals(point)
        return np.asarray(np.where(self.rows.equal, np.abs(residuals), residuals) > self.rows.tolerance)

    def broken_elsewhere(self, point: Bits, core: Indices) -> bool:
        """Whether the point breaks a row that the core cannot mend."""
        return bool(np.delete(self.broken_rows(point), self.touched(core)).any())

    def judge(self, walk: Walk, core: Indices, shots: Bits, counts: Indices) -> Judged:
        """With the other variables at the walk's point. Each shot came `counts` times."""
        energy = self.energy(walk.point, core, walk.weights)
        sound = self._keeps_rows(walk.point, core, energy, shots)
        values = np.where(sound, energy.model.values(shots), -np.inf)
        return Judged(energy(shots), float(energy(walk.point[None, core])[0]), values, int(counts[sound].sum()))

    def _keeps_rows(self, point: Bits, core: Indices, energy: Energy, shots: Bits) -> Mask:
        if self.broken_elsewhere(point, core):
            return np.zeros(len(shots), dtype=bool)
        rows = energy.model.rows
        residuals = (rows.matrix @ shots.T).T - rows.limits
        excess = np.where(rows.equal, np.abs(residuals), residuals)
        keeps = (excess <= self.rows.tolerance[self.touched(core)]).all(axis=1)
        if (joins := energy.connectivity) and keeps.any():
            keeps &= joins.faults(shots) <= 0
        return np.asarray(keeps)

    def price(self, weights: Vector) -> float:
        """What bits pay for each bit of distance from a completion."""
        return 0.0

    @cached_property
    def links(self) -> tuple[Compressed, Compressed]:
        """By row and by column: the rows, and then those of any continuous variables, over all the variables."""
        return compressed(self.rows.matrix), self.by_column

    def beside(self, point: Bits, pool: Indices) -> tuple[Vector, Columns | None]:
        """For an LP over the pool: what the model counts of each bit's continuous cost, and the columns instead."""
        return np.zeros(len(pool)), None

    @cached_property
    def root(self) -> Vector | None:
        """The values of the bits in the LP over the whole model, if it has a solution and is not too large."""
        if len(self.links[0][1]) > MOST_COEFFICIENTS:
            return None
        everything = np.arange(self.problem.variables)
        relaxed = self.diver(np.zeros(len(everything), dtype=np.uint8), everything).relax()
        return relaxed.values if relaxed else None

    def diver(self, point: Bits, pool: Indices, jitter: Vector | float = 0.0, mend: Indices | None = None) -> Diver:
        """Over the sorted `pool`, and every continuous variable. Each profit changes by this share.

        If only some rows are named to `mend`, the other broken ones need only get no worse.
        """
        model, touched = self.around(point, pool)
        counted, continuous = self.beside(point, pool)
        profits, own = model.profits + counted, model.rows
        if mend is not None:
            excused = self.broken_rows(point)[touched] & ~np.isin(touched, mend)
            own = replace(own, limits=np.where(excused, own.matrix @ point[pool], own.limits))
        profits = profits + jitter * (np.abs(profits) + FLAT * self.unit)
        return Diver(Pool(pool, point, self.windows), profits, own, continuous)

    def profits(self, point: Bits) -> Vector:
        """The objective's slope at this point."""
        pairs = self.model.pairs
        return self.model.profits + (pairs @ point + pairs.T @ point if pairs.nnz else 0.0)

    def couplings_of(self, variable: int) -> Vector:
        """How much each variable's profit rises when this one becomes 1."""
        starts, partners, strengths = self._couplings
        own = slice(starts[variable], starts[variable + 1])
        return np.asarray(np.bincount(partners[own], strengths[own], self.problem.variables))

    @cached_property
    def _couplings(self) -> Compressed:
        return compressed(sparse.csr_array(self.model.pairs + self.model.pairs.T))

    def gains(self, point: Bits) -> Vector:
        """Reduced costs: the dual's own, unless the objective's slope depends on the point."""
        if not self.model.pairs.nnz:
            return self.dual.gains
        gains = self.profits(point) - self.columns.T @ self.dual.multipliers
        return np.asarray(gains)

    def touched(self, core: Indices) -> Indices:
        return _rows_over(core.astype(np.int64), self.by_column)[0]

    def around(self, point: Bits, core: Indices) -> tuple[Model, Indices]:
        """The model over the sorted `core`, with the rest at the point, and which rows the core touches."""
        rest = point.copy()
        rest[core] = 0
        touched, terms = _rows_over(core.astype(np.int64), self.by_column)
        matrix = sparse.csr_array(terms, (len(touched), len(core)))
        rows = Rows(matrix, -self.residuals(rest)[touched], self.rows.equal[touched])
        if not self.model.pairs.nnz:
            value = self.model.constant + float(self.model.profits[np.flatnonzero(rest)].sum())
            return replace(Model.linear(self.model.profits[core], rows), constant=value), touched
        value = float(self.model.values(rest[None])[0])
        return Model(self.profits(rest)[core], rows, self.model.pairs[core][:, core], value), touched

    def energy(self, point: Bits, core: Indices, weights: Vector) -> Energy:
        """Over the core. It lacks the constant cost of the rows that the core does not touch."""
        model, touched = self.around(point, core)
        joins = self.problem.connectivity(fixing_of(point, core))
        joins = joins and replace(joins, weight=float(weights[-1]))
        return Energy.of(model, self.prices[touched], weights[touched], connectivity=joins)


@kernel
def _loads(ones: Indices, columns: Compressed, count: int) -> Vector:
    (starts, rows, terms), loads = columns, np.zeros(count)
    for i in ones:
        for k in range(starts[i], starts[i + 1]):
            loads[rows[k]] += terms[k]
    return loads


@kernel
def _rows_over(core: Indices, columns: Compressed) -> tuple[Indices, tuple[Vector, Any, Any]]:
    """The rows that these variables are in, and the coefficients, members and starts of those rows over them alone."""
    starts, rows, terms = columns
    entries = np.array([np.int64(k) for i in core for k in range(starts[i], starts[i + 1])], np.int64)
    members = np.repeat(np.arange(len(core)), (starts[core + 1] - starts[core]).astype(np.int64))
    by_row = np.argsort(rows[entries], kind="mergesort")
    row_of = rows[entries[by_row]].astype(np.int64)
    touched = np.unique(row_of)
    row_starts = np.append(np.searchsorted(row_of, touched), len(row_of))
    return touched, (terms[entries[by_row]], members[by_row].astype(np.int32), row_starts.astype(np.int32))


def fixing_of(point: Bits, core: Indices) -> Fixing:
    fixing = point.astype(np.int8)
    fixing[core] = FREE
    return fixing


def lifted(point: Bits, core: Indices, shot: Bits) -> Bits:
    """The point, with a shot in the core's place. It also takes several shots."""
    whole = np.tile(point, (*shot.shape[:-1], 1))
    whole[..., core] = shot
    return whole
