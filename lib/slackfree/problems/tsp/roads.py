"""A tour whose roads may be one-way, or missing. Only a road that exists has a variable."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np
from scipy import sparse

from slackfree.basics import Bits, Fixing, Indices, Matrix, Vector
from slackfree.problems.model import Model, Rows
from slackfree.problems.recipe import Recipe
from slackfree.problems.subproblem import Subproblem, unconstrained
from slackfree.problems.tsp.positions import position_model
from slackfree.problems.tsp.problem import Tsp


@dataclass(frozen=True, eq=False, repr=False)
class RoadTour(Tsp):
    """`Tsp` gives one for distances that differ by direction, or are infinite. Each city is visited exactly once."""

    recipe: ClassVar[Recipe] = replace(Tsp.recipe, restarts=32)
    """Its bound is weaker, and so is its warm start. With 16, one small generated tour in fifty missed its optimum."""

    @cached_property
    def one_way(self) -> bool:
        return not np.array_equal(self.distances, self.distances.T)

    @cached_property
    def ends(self) -> Indices:
        roads = np.isfinite(self.distances) & ~np.eye(self.size, dtype=bool)
        return np.argwhere(roads if self.one_way else np.triu(roads))

    @property
    def variables(self) -> int:
        return len(self.ends)

    @property
    def constraints(self) -> int:
        return 2 * self.size if self.one_way else self.size

    @cached_property
    def model(self) -> Model:
        """One-way, a city's row for leaving comes first, and those for arriving after all of them."""
        rows = (self.ends + np.array([0, self.size if self.one_way else 0])).ravel()
        matrix = sparse.csr_array(
            (np.ones(len(rows)), (rows, np.arange(len(rows)) // 2)), (self.constraints, self.variables)
        )
        degrees = Rows(
            matrix, np.full(self.constraints, 1.0 if self.one_way else 2.0), np.ones(self.constraints, dtype=bool)
        )
        return Model.linear(-self.distances[tuple(self.ends.T)], degrees)

    @property
    def smallest_subtour(self) -> int:
        return 2 if self.one_way else 3

    def variable_names(self) -> list[str]:
        if not self.one_way:
            return super().variable_names()
        return [f"road {self.labels[i]} to {self.labels[j]}" for i, j in self.ends]

    def constraint_names(self) -> list[str]:
        if not self.one_way:
            return super().constraint_names()
        return [f"{way} {label}" for way in ("roads from", "roads to") for label in self.labels]

    def _order(self, tour: Bits) -> Indices:
        if not self.one_way:
            return super()._order(tour)
        onward, order = dict(self.ends[tour == 1].tolist()), [0]
        while len(order) < self.size:
            order.append(onward[order[-1]])
        return np.array(order)

    def _edges_of(self, order: Indices) -> Bits:
        """A leg without a road is left out, so the result is then no tour."""
        onward = np.empty(self.size, dtype=np.int64)
        onward[order] = np.roll(order, -1)
        tails, heads = self.ends.T
        return np.asarray(
            (onward[tails] == heads) | (~np.bool_(self.one_way) & (onward[heads] == tails)), dtype=np.uint8
        )

    @cached_property
    def finite_distances(self) -> Matrix:
        """A missing road is longer than any tour."""
        lengths = np.abs(self.model.profits)
        return np.where(np.isfinite(self.distances), self.distances, 2 * self.size * lengths.max() or 1.0)

    def repair(self, shots: Bits) -> Bits:
        from slackfree.problems.tsp.tours import greedy_one_way_tours

        if not self.one_way:
            return super().repair(shots)
        return greedy_one_way_tours(self.size, self.ends, np.argsort(-self.model.profits, kind="stable"), shots)

    def improve(self, solution: Bits) -> Bits:
        return solution

    def subproblem(self) -> Subproblem:
        """With the degrees priced, this bounds the tour by the best cover of the cities with cycles."""
        return unconstrained(self.model)

    def centred(self, multipliers: Vector) -> Vector:
        return multipliers

    def hidden_rows(self, multipliers: Vector, fixing: Fixing) -> None:
        return None

    def rounded(self, profits: Vector) -> Bits:
        from slackfree.problems.tsp.rounding import patched_assignment

        return self._edges_of(patched_assignment(self.finite_distances))

    def slack_form(self) -> tuple[Model, Vector]:
        return position_model(self.finite_distances)

    def from_slack(self, shots: Bits) -> Bits:
        grids, tours = shots.reshape(-1, self.size, self.size), np.zeros((len(shots), self.variables), dtype=np.uint8)
        for shot in np.flatnonzero(((grids.sum(axis=1) == 1) & (grids.sum(axis=2) == 1)).all(axis=1)):
            tours[shot] = self._edges_of(grids[shot].argmax(axis=0))
        return tours
