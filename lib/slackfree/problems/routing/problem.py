"""Capacitated vehicle routing, with a variable for each road."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, ClassVar, Literal

import numpy as np
from scipy import sparse

from slackfree.basics import FREE, Bits, Indices, InputError, Matrix, Vector
from slackfree.problems import checks
from slackfree.problems.base import Problem
from slackfree.problems.explaining import Standing, Start, by_name, named
from slackfree.problems.fleet import Fleet
from slackfree.problems.model import Model, Rows
from slackfree.problems.recipe import Recipe
from slackfree.problems.routing.baseline import arcs_of, load_model, qubits_of
from slackfree.problems.tsp.roads import RoadTour

MAX_CUSTOMERS = 1_000


@dataclass(frozen=True, eq=False, repr=False)
class Routing(Problem):
    """Serve each customer once, on the shortest routes from a depot and back, none of which carries too much.

    The model's rows give each customer two roads. The loads take no qubits, and are checked apart.

    Args:
        distances: A square matrix, whose first place is the depot. It may differ by direction.
        demands: A whole number for each customer.
        capacity: Of each vehicle.
        vehicles: The most routes. By default there may be any number.
        labels: What a solution calls the places. By default they count from 1, which is the depot.
        coordinates: Where to draw them.

    Raises:
        InputError: The shapes do not agree, or a customer's demand fits no vehicle.
    """

    kind: ClassVar[str] = "cvrp"
    recipe: ClassVar[Recipe] = RoadTour.recipe
    widest: ClassVar[int] = 100

    distances: Matrix
    demands: Vector
    capacity: float
    vehicles: int | None = None
    labels: tuple[int | str, ...] = ()
    coordinates: Matrix = field(default_factory=lambda: np.empty((0, 2)))

    def __post_init__(self) -> None:
        demands = checks.numbers(self.demands, "demands", (None,))
        if not 1 <= len(demands) <= MAX_CUSTOMERS:
            raise InputError(f"Routing takes 1 to {MAX_CUSTOMERS:,} customers, and not {len(demands):,}.")
        places, capacity = len(demands) + 1, float(checks.numbers(self.capacity, "capacity", ()))
        distances = checks.numbers(self.distances, "distances", (places, places))
        np.fill_diagonal(distances, 0.0)
        labels = checks.labels(self.labels, places, "places")
        if capacity < 1 or capacity % 1 or (demands < 0).any() or (demands % 1).any():
            raise InputError("The capacity must be a whole number from 1 up, and each demand one from 0 up.")
        for customer in np.flatnonzero(demands > capacity).tolist():
            raise InputError(f"Customer {labels[customer + 1]} asks for more than a vehicle's {capacity:.0f}.")
        if self.vehicles is not None and (not isinstance(self.vehicles, int | np.integer) or self.vehicles < 1):
            raise InputError(f"The vehicles are a whole number from 1 up, and not {self.vehicles!r}.")
        coordinates = checks.numbers(self.coordinates, "coordinates", (places if len(self.coordinates) else 0, 2))
        checks.settle(self, distances=distances, demands=demands, capacity=capacity, labels=labels)
        checks.settle(self, coordinates=coordinates, vehicles=self.vehicles and int(self.vehicles))

    @property
    def sense(self) -> Literal["max", "min"]:
        return "min"

    @property
    def size(self) -> int:
        return len(self.demands)

    @cached_property
    def one_way(self) -> bool:
        return not np.array_equal(self.distances, self.distances.T)

    @cached_property
    def ends(self) -> Indices:
        """The two places of each road. Those at the depot are there twice, since a route may serve one customer."""
        arcs = arcs_of(self.size + 1)
        return arcs if self.one_way else arcs[(arcs[:, 0] < arcs[:, 1]) | (arcs[:, 1] == 0)]

    @cached_property
    def fleet(self) -> Fleet:
        return Fleet(self.ends, self.demands, self.capacity, self.one_way)

    @cached_property
    def model(self) -> Model:
        """The customers' rows come first, and then those that count the routes."""
        leaving, arriving = (sparse.eye_array(self.size + 1, format="csc")[:, side].tocsr() for side in self.ends.T)
        degrees = sparse.vstack([leaving[1:], arriving[1:]]) if self.one_way else (leaving + arriving)[1:]
        count, at_depot = degrees.shape[0], (leaving + arriving)[:1]
        rows = Rows(degrees.tocsr(), np.full(count, 1.0 if self.one_way else 2.0), np.ones(count, dtype=bool))
        rows += Rows.at_most(-at_depot, np.array([-2.0 * self.fleet.vehicles_for(slice(None))]))
        if self.vehicles:
            rows += Rows.at_most(at_depot, np.array([2.0 * self.vehicles]))
        return Model.linear(-self.distances[tuple(self.ends.T)], rows)

    def variable_names(self) -> list[str]:
        return [f"road {self.labels[i]}{' to ' if self.one_way else '-'}{self.labels[j]}" for i, j in self.ends]

    def constraint_names(self) -> list[str]:
        ways = ("roads from", "roads to") if self.one_way else ("roads at",)
        names = [f"{way} {label}" for way in ways for label in self.labels[1:]]
        return [*names, "fewest routes", "most routes"][: len(self.model.rows)]

    def label(self, solution: Bits) -> Any:
        """Each route lists its customers in their order, without the depot."""
        return [[self.labels[place] for place in route] for route in self.fleet.routes(solution)]

    def decisions(self, solution: Bits) -> bytes:
        return repr(self.fleet.routes(solution)).encode()

    def standing(self, point: Bits) -> Standing:
        """What is no set of routes is given as its roads."""
        standing, at_least = super().standing(point), self._scales < 0
        limits = standing.upper * self._scales
        lower, upper = np.where(at_least, limits, standing.lower), np.where(at_least, np.inf, limits)
        standing = replace(standing, activities=standing.activities * self._scales, lower=lower, upper=upper)
        if self.feasible(point[None])[0]:
            return standing
        roads = [[self.labels[u], self.labels[v]] for u, v in self.ends[point == 1].tolist()]
        faults = {}
        for customers in self.fleet.faulty(point):
            excess, who = self.demands[customers].sum() - self.capacity, named([self.labels[k + 1] for k in customers])
            faults[f"the capacity, with {who}" if excess > 0 else f"a way from the depot to {who}"] = max(excess, 1.0)
        return replace(standing, solution=roads, other_faults=faults)

    def shadow_prices(self, multipliers: Vector) -> Vector | None:
        prices = super().shadow_prices(multipliers)
        return None if prices is None else prices / self._scales

    @cached_property
    def _scales(self) -> Vector:
        """What turns each row into the user's terms. The last ones count the roads at the depot, two for a route."""
        rows = self.model.rows
        return np.where(rows.equal, 1.0, np.sign(rows.limits) / 2)

    def start_from(self, answer: Any) -> Start:
        """From routes. A customer whom they lack gets a route of its own."""
        if isinstance(answer, Mapping) or not all(isinstance(route, list | tuple) for route in answer):
            raise InputError("A start for routing is a list of routes, each a list of customers.")
        stops = [(str(stop), number) for number, route in enumerate(answer) for stop in route]
        places, doubts = by_name({stop: order for order, (stop, _) in enumerate(stops)}, self.labels)
        routes: list[list[int]] = [[] for _ in answer]
        for place in sorted(places.keys() - {0}, key=places.__getitem__):
            routes[stops[int(places[place])][1]].append(place)
        routes += [[place] for place in range(1, self.size + 1) if place not in places]
        return Start(self._roads_of(routes).astype(np.int8), doubts)

    def repair(self, shots: Bits) -> Bits:
        """A shot's own roads come first, and then those that save the most, as in Clarke and Wright's method."""
        tails, heads = self.ends.T
        savings = self.distances[tails, 0] + self.distances[0, heads] - self.distances[tails, heads]
        repaired, order = shots.copy(), np.argsort(-savings, kind="stable")
        for index in np.flatnonzero(~self.feasible(shots)):
            repaired[index] = self.fleet.joined(order[np.argsort(1 - shots[index, order], kind="stable")])
        return repaired

    def _roads_of(self, routes: list[list[int]]) -> Bits:
        taken = np.zeros(self.distances.shape, dtype=np.uint8)
        for route in filter(None, routes):
            for u, v in pairwise([0, *route, 0]):
                taken[u, v] = 1
        return self._from_arcs(taken[None]).ravel()

    def _from_arcs(self, taken: Bits) -> Bits:
        """From `(shot, place, place)`. A road between customers is taken in either direction."""
        tails, heads = self.ends.T
        either_way = (tails > 0) & (heads > 0) & (not self.one_way)
        return np.asarray(taken[:, tails, heads] | (taken[:, heads, tails] & either_way), dtype=np.uint8)

    def guesses(self, gains: Vector, fixing: Any) -> tuple[Indices, Bits]:
        # Guessing a road in saves few qubits and easily overloads a route, so the roads that are out go first.
        free = np.flatnonzero(fixing == FREE)
        order = free[np.argsort(gains[free], kind="stable")]
        return order, (gains[order] > 0).astype(np.uint8)

    @property
    def slack_qubits(self) -> int:
        return qubits_of(self.demands, self.capacity, self.vehicles)

    def slack_form(self) -> tuple[Model, Vector]:
        return load_model(self.distances, self.demands, self.capacity, self.vehicles)

    def slack_names(self) -> list[str]:
        roads = [f"road {self.labels[i]} to {self.labels[j]}" for i, j in arcs_of(self.size + 1)]
        return roads + [f"load or slack bit {bit + 1}" for bit in range(self.slack_qubits - len(roads))]

    def from_slack(self, shots: Bits) -> Bits:
        tails, heads = arcs_of(self.size + 1).T
        taken = np.zeros((len(shots), *self.distances.shape), dtype=np.uint8)
        taken[:, tails, heads] = shots[:, : len(tails)]
        return self._from_arcs(taken)
