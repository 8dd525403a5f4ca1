"""The weighted energy by which rounds judge a point, whether or not it is feasible."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from slackfree.basics import FREE, Bits, Fixing, Indices, Mask, Sparse, Vector
from slackfree.duals import Dual
from slackfree.encode import Energy, recipe_for, to_blocks, typical_gain
from slackfree.encode.energy_kernels import extra_components
from slackfree.problems import Model, Problem, Rows
from slackfree.train.schedules.core_model import Kind, kind_of

MARKUP = 1.25
"""An inequality's first weight exceeds its multiplier by this factor, so that breaking it does not quite pay."""


class Landscape:
    """`-f(x) + λ·r + Σ w_j v_j`, with prices `λ` on equalities alone. One last weight is for extra components,
    or for bits that have no completion.

    Big coefficients are tightened first, since a weight means little on a row that one variable breaks by a million.
    """

    def __init__(self, problem: Problem, dual: Dual) -> None:
        self.problem, self.dual, self.rows = problem, dual, problem.model.rows.tightened()
        self.model = replace(problem.model, rows=self.rows)
        self.columns: Sparse = self.rows.matrix.tocsc()
        self.row_of = self.columns.indices
        self.column_of = np.repeat(np.arange(problem.variables, dtype=np.int32), np.diff(self.columns.indptr))
        self.prices = dual.multipliers * self.rows.equal
        self.unit = typical_gain(self.model, dual.gains, recipe_for(problem).flat_unit)
        self.connected = problem.connectivity(np.zeros(problem.variables, dtype=np.int8)) is not None

    @cached_property
    def first_weights(self) -> Vector:
        floors = self.unit / self.rows.mean_coefficients
        return np.append(MARKUP * (self.dual.multipliers - self.prices) + floors, self.unit)

    @cached_property
    def kind(self) -> Kind:
        return "general" if self.connected else kind_of(self.model)

    def rows_of(self, variable: int) -> Indices:
        return np.asarray(self.row_of[self.columns.indptr[variable] : self.columns.indptr[variable + 1]])

    def residuals(self, point: Bits) -> Vector:
        return np.asarray(self.rows.matrix @ point - self.rows.limits)

    def broken(self, point: Bits) -> Mask:
        """For each weight, whether the point pays it."""
        joins = self.problem.connectivity(point.astype(np.int8))
        in_pieces = joins is not None and joins.nodes > 1
        _, (shortfall,) = self._completed(point[None])
        return np.append(self.broken_rows(point), in_pieces or shortfall > 0)

    def broken_rows(self, point: Bits) -> Mask:
        return np.asarray(self.rows.broken(point[None])[0])

    def continuous_costs(self, point: Bits, core: Indices, shots: Bits, weights: Vector) -> Vector:
        """What continuous variables add to `energy`, for shots of this core."""
        if self.problem.completion is None:
            return np.zeros(len(shots))
        costs, shortfalls = self._completed(lifted(point, core, shots))
        violations = np.where(shortfalls > 0, 1 + np.log1p(shortfalls), 0.0)
        return np.asarray(costs + weights[-1] * violations)

    def values(self, point: Bits, core: Indices, energy: Energy, shots: Bits) -> Vector:
        """The value of each shot of this core, or -inf where the core's `energy` shows it to be infeasible."""
        if self.problem.completion:
            return self.problem.values(lifted(point, core, shots))
        model, touched = energy.model, self.touched(core)
        if np.delete(self.broken_rows(point), touched).any():
            return np.full(len(shots), -np.inf)
        residuals = (model.rows.matrix @ shots.T).T - model.rows.limits
        excess = np.where(model.rows.equal, np.abs(residuals), residuals)
        feasible = (excess <= self.rows.tolerance[touched]).all(axis=1)
        if (joins := energy.connectivity) and feasible.any():
            feasible &= extra_components(to_blocks(shots), joins.nodes, joins.ends)[: len(shots)] <= 0
        return np.where(feasible, model.values(shots), -np.inf)

    def _completed(self, points: Bits) -> tuple[Vector, Vector]:
        if (completion := self.problem.completion) is None:
            return np.zeros(len(points)), np.zeros(len(points))
        return completion.assess(points, np.asarray(~self.problem.model.rows.violations(points).any(axis=1)))

    def profits(self, point: Bits) -> Vector:
        """The objective's slope at this point."""
        pairs = self.model.pairs
        return self.model.profits + (pairs @ point + pairs.T @ point if pairs.nnz else 0.0)

    def gains(self, point: Bits) -> Vector:
        """Reduced costs: the dual's own, unless the objective's slope depends on the point."""
        if not self.model.pairs.nnz:
            return self.dual.gains
        gains = self.profits(point) - self.columns.T @ self.dual.multipliers
        return np.asarray(gains)

    def touched(self, core: Indices) -> Indices:
        return np.unique(self.columns[:, core].indices)

    def around(self, point: Bits, core: Indices) -> tuple[Model, Indices]:
        """The model over the sorted `core`, with the rest at the point, and which rows the core touches."""
        rest, columns = point.copy(), self.columns[:, core]
        rest[core] = 0
        touched = np.unique(columns.indices)
        rows = Rows(columns.tocsr()[touched], -self.residuals(rest)[touched], self.rows.equal[touched])
        value = float(self.model.values(rest[None])[0])
        return Model(self.profits(rest)[core], rows, self.model.pairs[core][:, core], value), touched

    def energy(self, point: Bits, core: Indices, weights: Vector) -> Energy:
        """Over the core. It lacks the constant cost of the rows that the core does not touch."""
        model, touched = self.around(point, core)
        joins = self.problem.connectivity(fixing_of(point, core))
        joins = joins and replace(joins, weight=float(weights[-1]))
        return Energy.of(model, self.prices[touched], weights[touched], connectivity=joins)


def fixing_of(point: Bits, core: Indices) -> Fixing:
    fixing = point.astype(np.int8)
    fixing[core] = FREE
    return fixing


def lifted(point: Bits, core: Indices, shot: Bits) -> Bits:
    """The point, with a shot in the core's place. It also takes several shots."""
    whole = np.tile(point, (*shot.shape[:-1], 1))
    whole[..., core] = shot
    return whole
