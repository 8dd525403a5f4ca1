"""The loads of vehicles. They follow from the roads that are taken, so they need neither qubits nor rows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from slackfree.basics import FREE, Bits, Fixing, Indices, Mask, Vector
from slackfree.problems.connectivity import OUTSIDE, Connectivity
from slackfree.problems.model import Rows

DEPOT = 0
ROUNDING = 1e-12
"""The share by which a sum of demands may pass the capacity."""


@dataclass(frozen=True, eq=False)
class Fleet:
    """The model's rows must see to it that the roads between customers form only paths and cycles."""

    roads: Indices
    """For each bit, the places that it leads from and to. The customers count from 1. A bit that is no road has the
    depot twice."""
    demands: Vector
    capacity: float
    one_way: bool
    """If not, a road serves both directions, and each customer has two to the depot."""

    @cached_property
    def is_road(self) -> Mask:
        return np.asarray(self.roads.any(axis=1))

    @property
    def room(self) -> float:
        return self.capacity * (1 + ROUNDING)

    @property
    def typical(self) -> float:
        """The excess load that counts as one fault."""
        return float(self.demands.mean()) or 1.0

    def connectivity(self, fixing: Fixing) -> Connectivity:
        """Over the free bits. Customers that fixed roads join are one node."""
        groups, roads = self._groups(fixing == 1)
        loads, ends = np.bincount(groups, self.demands), self._ends[np.flatnonzero(fixing == FREE)]
        return Connectivity(
            len(loads),
            np.where(ends == OUTSIDE, OUTSIDE, groups[ends]),
            loads=loads / self.typical,
            capacity=self.room / self.typical,
            cycles=len(roads) - len(groups) + len(loads),
            least_fault=min(self._step / self.typical / 2, 1.0),
        )

    def allows(self, shots: Bits) -> Mask:
        return np.asarray(self._whole.faults(shots) == 0)

    def routes(self, point: Bits) -> list[list[int]]:
        """The customers in the order in which the roads lead to them from the depot. Each is listed at most once."""
        onward: list[list[int]] = [[] for _ in range(len(self.demands) + 1)]
        for u, v in self.roads[np.flatnonzero(point)].tolist():
            onward[u].append(v)
            if not self.one_way:
                onward[v].append(u)
        routes, seen = [], {DEPOT}
        for first in sorted(onward[DEPOT]):
            route, place = [], first
            while place not in seen:
                seen.add(place)
                route.append(place)
                place = next((other for other in onward[place] if other not in seen), DEPOT)
            routes.append(route)
        return [route for route in routes if route]

    def joined(self, order: Indices) -> Bits:
        """Routes of the first roads in this order that fit. No vehicle is overloaded, but there may be too many."""
        from slackfree.problems.fleet_kernels import joined_greedily

        return joined_greedily(self.roads, order, self.demands, self.room, self.one_way)

    def faulty(self, point: Bits) -> list[Indices]:
        """The customers of each cycle, and of each route that carries too much, counted from 0."""
        groups, roads = self._groups(point == 1)
        sizes, loads = np.bincount(groups), np.bincount(groups, self.demands)
        is_cycle = np.bincount(groups[roads[:, 0]], minlength=len(sizes)) >= sizes
        return [np.flatnonzero(groups == group) for group in np.flatnonzero(is_cycle | (loads > self.room))]

    def vehicles_for(self, customers: Indices | slice) -> int:
        """The fewest."""
        return max(int(np.ceil(self.demands[customers].sum() / self.room)), 1)

    def cuts(self, point: Bits) -> Rows | None:
        """Customers who need `k` vehicles have `k` fewer roads among them than they are: the rounded capacity cuts."""
        if not (sets := self.faulty(point)):
            return None
        inside = np.array([np.isin(self._ends, customers).all(axis=1) for customers in sets], dtype=np.float64)
        most = [len(customers) - self.vehicles_for(customers) for customers in sets]
        return Rows.at_most(sparse.csr_array(inside), np.array(most, dtype=np.float64))

    @cached_property
    def _ends(self) -> Indices:
        """For each road between customers, the two of them, counted from 0."""
        return np.where(self.roads.all(axis=1, keepdims=True), self.roads - 1, OUTSIDE)

    @cached_property
    def _whole(self) -> Connectivity:
        return self.connectivity(np.full(len(self._ends), FREE, dtype=np.int8))

    @cached_property
    def _step(self) -> float:
        """By which a load can least exceed the capacity."""
        return float(Rows.at_most(self.demands[None], np.array([self.capacity])).steps[0])

    def _groups(self, taken: Mask) -> tuple[Indices, Indices]:
        """Each customer's component, and the roads between customers that are taken."""
        from slackfree.problems.connectivity_kernels import components

        roads = self._ends[np.flatnonzero(taken)]
        roads = roads[roads[:, 0] != OUTSIDE]
        return components(len(self.demands), roads), roads
