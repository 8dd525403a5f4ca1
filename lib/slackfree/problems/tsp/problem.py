"""The TSP with a variable for each edge."""

from __future__ import annotations

import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real
from typing import Any, ClassVar, Literal, Self

import numpy as np
from scipy import sparse

from slackfree.basics import FREE, Bits, Fixing, Indices, InputError, Mask, Matrix, Vector
from slackfree.problems import checks
from slackfree.problems.base import Problem
from slackfree.problems.connectivity import Connectivity
from slackfree.problems.explaining import Standing, Start, by_name
from slackfree.problems.model import Model, Rows
from slackfree.problems.recipe import Phase, Recipe
from slackfree.problems.subproblem import Subproblem
from slackfree.problems.tsp.positions import edges_of, position_model


@dataclass(frozen=True, eq=False, repr=False)
class Tsp(Problem):
    """Find the shortest round trip. The model holds the degree rows; subtours are ruled out apart.

    Args:
        distances: A square matrix. It may differ by direction, and be infinite where there is no road.
        labels: What a solution calls the cities. By default they count from 1.
        coordinates: Where to draw them.

    Raises:
        InputError: The matrix is not square, or there are too few cities.
    """

    kind: ClassVar[str] = "tsp"
    recipe: ClassVar[Recipe] = Recipe(
        markup=1.5,
        floor=2.0,
        flat_unit=0.03,
        cvar=0.06,
        independent=None,
        joint=Phase(2500, rate=0.7, heat=(0.2, 0.25), growth=0.37, decay=0.025, price_rate=0.1),
    )
    widest: ClassVar[int] = 1000

    distances: Matrix
    labels: tuple[int | str, ...] = ()
    coordinates: Matrix = field(default_factory=lambda: np.empty((0, 2)))
    """Where to draw the cities, if that is known."""

    def __new__(cls, distances: Any = None, *_: Any, **__: Any) -> Self:
        """Distances that differ by direction, or are infinite where there is no road, give a `RoadTour`."""
        kind = cls
        if cls is Tsp and distances is not None and not _is_complete(_checked(distances)):
            kind = pkgutil.resolve_name("slackfree.problems.tsp.roads:RoadTour")
        return super().__new__(kind)

    def __post_init__(self) -> None:
        distances = _checked(self.distances)
        labels = checks.labels(self.labels, len(distances), "cities")
        coordinates = checks.numbers(self.coordinates, "coordinates", (None, 2))
        checks.settle(self, distances=distances, labels=labels, coordinates=coordinates)

    @classmethod
    def from_coordinates(cls, points: Any, labels: Any = (), name: str = "tsp") -> Tsp:
        """Cities in the plane, at their unrounded Euclidean distances."""
        xy = checks.numbers(points, "coordinates", (None, 2))
        if len(xy) > checks.MAX_CITIES:
            raise InputError(f"{len(xy):,} cities are past the limit of {checks.MAX_CITIES:,}.")
        return cls(np.linalg.norm(xy[:, None] - xy, axis=2), tuple(labels), xy, name=name)

    @classmethod
    def from_networkx(cls, graph: Any, weight: str = "weight", name: str = "tsp") -> Tsp:
        """Its edges are the roads, and have the attribute `weight`. Those of a directed graph are one-way."""
        index = {node: position for position, node in enumerate(graph)}
        if len(index) > checks.MAX_CITIES:
            raise InputError(f"{len(index):,} cities are past the limit of {checks.MAX_CITIES:,}.")
        distances = np.full((len(index), len(index)), np.inf)
        for u, v, length in graph.edges(data=weight):
            if not isinstance(length, Real):
                raise InputError(f"The road from {u} to {v} has no number as its {weight!r}.")
            distances[index[u], index[v]] = min(distances[index[u], index[v]], float(length))
        return cls(distances if graph.is_directed() else np.minimum(distances, distances.T), tuple(graph), name=name)

    @property
    def sense(self) -> Literal["max", "min"]:
        return "min"

    @property
    def size(self) -> int:
        return len(self.distances)

    @property
    def variables(self) -> int:
        return self.size * (self.size - 1) // 2

    @property
    def constraints(self) -> int:
        return self.size

    @cached_property
    def ends(self) -> Indices:
        """The two cities of each edge."""
        return np.stack(np.triu_indices(self.size, 1), axis=1)

    @cached_property
    def edge_at(self) -> Indices:
        """The edge between each two cities."""
        index = np.zeros((self.size, self.size), dtype=np.int64)
        index[self.ends[:, 0], self.ends[:, 1]] = np.arange(self.variables)
        return index + index.T

    @cached_property
    def model(self) -> Model:
        edges = np.repeat(np.arange(self.variables), 2)
        degrees = sparse.csr_array((np.ones(len(edges)), (self.ends.ravel(), edges)))
        rows = Rows(degrees, np.full(self.size, 2.0), np.ones(self.size, dtype=bool))
        return Model.linear(-self.distances[self.ends[:, 0], self.ends[:, 1]], rows)

    def variable_names(self) -> list[str]:
        return [f"edge {self.labels[i]}-{self.labels[j]}" for i, j in self.ends]

    def label(self, solution: Bits) -> Any:
        return [self.labels[city] for city in self._order(solution)]

    def _order(self, tour: Bits) -> Indices:
        from slackfree.problems.tsp.tours import visiting_order

        return visiting_order(self.ends[tour == 1])

    @property
    def finite_distances(self) -> Matrix:
        return self.distances

    @property
    def smallest_subtour(self) -> int:
        return 3

    def constraint_names(self) -> list[str]:
        return [f"roads at {label}" for label in self.labels]

    def standing(self, point: Bits) -> Standing:
        """What is no tour is given as its roads."""
        from slackfree.problems.connectivity_kernels import components

        if self.feasible(point[None])[0]:
            return super().standing(point)
        roads = [[self.labels[u], self.labels[v]] for u, v in self.ends[point == 1].tolist()]
        further_pieces = float(components(self.size, self.ends[point == 1]).max())
        standing = Standing.of(roads, self.constraint_names(), self.model.rows, point)
        return replace(standing, other_faults={"a single tour": further_pieces} if further_pieces else {})

    def start_from(self, answer: Any) -> Start:
        """Cities in order, or each with its place. One that it lacks is put in where that adds least."""
        places, doubts = by_name(
            answer if isinstance(answer, Mapping) else {c: k for k, c in enumerate(answer)}, self.labels
        )
        order, distances = np.array(sorted(places, key=places.__getitem__) or [0]), self.finite_distances
        for city in np.setdiff1d(np.arange(self.size), order):
            onward = np.roll(order, -1)
            detours = distances[order, city] + distances[city, onward] - distances[order, onward]
            order = np.insert(order, detours.argmin() + 1, city)
        return Start(self._edges_of(order).astype(np.int8), doubts)

    def feasible(self, shots: Bits) -> Mask:
        from slackfree.problems.connectivity_kernels import components

        tours = super().feasible(shots)
        for shot in np.flatnonzero(tours):
            tours[shot] = not components(self.size, self.ends[shots[shot] == 1]).any()
        return tours

    def repair(self, shots: Bits) -> Bits:
        from slackfree.problems.tsp.tours import greedy_tours

        return greedy_tours(self.size, self.ends, np.argsort(-self.model.profits, kind="stable"), shots)

    def improve(self, solution: Bits) -> Bits:
        from slackfree.problems.tsp.tours import iterated_two_opt, visiting_order

        kicks = min(50 * self.size, 200_000_000 // self.size**2)
        order = iterated_two_opt(self.distances, visiting_order(self.ends[solution == 1]), kicks)
        return self._edges_of(order)

    def subproblem(self) -> Subproblem:
        from slackfree.problems.tsp.one_tree import OneTree

        return OneTree(self.edge_at)

    def rounded(self, profits: Vector) -> Bits:
        from slackfree.problems.tsp.rounding import tour_from

        return self._edges_of(tour_from(self.ends[self.subproblem().maximise(profits) == 1], self.distances))

    def _edges_of(self, order: Indices) -> Bits:
        tour = np.zeros(self.variables, dtype=np.uint8)
        tour[self.edge_at[order, np.roll(order, 1)]] = 1
        return tour

    def centred(self, multipliers: Vector) -> Vector:
        # Every 1-tree has n edges, so a common shift leaves the bound alone. This one makes n edges pay.
        profits = np.sort(self.model.profits - multipliers[self.ends].sum(axis=1))[::-1]
        return multipliers + float(profits[self.size - 1 : self.size + 1].mean()) / 2

    def hidden_rows(self, multipliers: Vector, fixing: Fixing) -> tuple[Rows, Vector] | None:
        from slackfree.problems.tsp.clusters import priced_clusters

        return priced_clusters(self.model, self.subproblem(), self.ends, multipliers, fixing)

    def connectivity(self, fixing: Fixing) -> Connectivity:
        from slackfree.problems.connectivity_kernels import components

        groups = components(self.size, self.ends[np.flatnonzero(fixing == 1)])
        return Connectivity(int(groups.max()) + 1, groups[self.ends[np.flatnonzero(fixing == FREE)]])

    def cuts(self, solution: Bits) -> Rows | None:
        """For each subtour S, at least two edges must leave S."""
        from slackfree.problems.connectivity_kernels import components

        groups = components(self.size, self.ends[solution == 1])
        sizes = np.bincount(groups)
        subtours = np.flatnonzero(np.minimum(sizes, self.size - sizes) >= self.smallest_subtour).tolist()
        if not subtours:
            return None
        sides = groups[self.ends]
        leaving = np.array([(sides[:, 0] == group) != (sides[:, 1] == group) for group in subtours])
        leaving = np.unique(leaving, axis=0)
        return Rows.at_most(-leaving.astype(np.float64), np.full(len(leaving), -2.0))

    def simplify(self, fixing: Fixing) -> Fixing:
        """An edge that would close a subtour of edges already in is out."""
        from slackfree.problems.connectivity_kernels import components

        groups = components(self.size, self.ends[fixing == 1])
        closes = (fixing == FREE) & (groups[self.ends[:, 0]] == groups[self.ends[:, 1]]) & groups.any()
        return np.where(closes, 0, fixing).astype(np.int8)

    def guesses(self, gains: Vector, fixing: Fixing) -> tuple[Indices, Bits]:
        # Guessing an edge in saves few qubits and easily leaves no tour, so edges out go first.
        free = np.flatnonzero(fixing == FREE)
        order = free[np.argsort(gains[free], kind="stable")]
        out, inside = order[gains[order] < 0], order[gains[order] >= 0][::-1]
        return np.concatenate([out, inside]), np.repeat(np.arange(2, dtype=np.uint8), [len(out), len(inside)])

    @property
    def slack_qubits(self) -> int:
        return self.size**2

    def slack_names(self) -> list[str]:
        return [f"city {label} at step {step + 1}" for label in self.labels for step in range(self.size)]

    def slack_form(self) -> tuple[Model, Vector]:
        return position_model(self.distances)

    def from_slack(self, shots: Bits) -> Bits:
        return edges_of(shots.reshape(-1, self.size, self.size), self.ends)


def _checked(given: Any) -> Matrix:
    """With zeros on the diagonal. If the two directions differ by rounding alone, the upper triangle serves both."""
    distances = checks.numbers(given, "distances", (None, None), missing=True)
    count = len(distances)
    if distances.shape[1] != count or not 3 <= count <= checks.MAX_CITIES:
        raise InputError(f"A TSP needs a square distance matrix of 3 to {checks.MAX_CITIES:,} cities.")
    np.fill_diagonal(distances, 0.0)
    if np.isfinite(distances).sum() == count:
        raise InputError("A TSP needs roads between its cities, and this has none.")
    if not np.isclose(distances, distances.T, rtol=1e-12, atol=0).all():
        return distances
    upper = np.triu(distances, 1)
    return np.asarray(upper + upper.T)


def _is_complete(distances: Matrix) -> bool:
    return bool(np.isfinite(distances).all()) and np.array_equal(distances, distances.T)
