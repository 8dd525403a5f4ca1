"""Annealing a core of routes from the search's own point."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from slackfree.basics import FREE, Bits, Indices, time_is_up
from slackfree.encode import CurrentPoint, compressed
from slackfree.problems.fleet import DEPOT, Fleet
from slackfree.train.annealing import route_kernels as kernels
from slackfree.train.annealing.running import RunningShot, allowed_residuals


@dataclass(frozen=True)
class Cooling:
    moves: int = 1000
    """For each qubit: about 15 ms for 100 of them."""
    heat: tuple[float, float] = (0.05, 0.5)
    """The first heat is drawn from this range, as a share of the mean cost of a road that is taken."""
    overload: tuple[float, float] = (0.02, 0.2)
    """Or from this one, as a share of an overload's weight, if that is hotter. Full vehicles would freeze otherwise."""
    ratio: float = 5.0
    """Of the first heat to the last."""
    stages: int = 10
    spare_vehicles: int = 1
    with_others: float = 0.5
    """The chance that it takes a core which also has bits that are no roads."""


COOLING = Cooling()


class RouteAnnealer(RunningShot):
    """On the energy's objective and hinges, and its weight for loads."""

    layout = kernels

    def __init__(self, current: CurrentPoint, fleet: Fleet, stops: Indices, links: Indices) -> None:
        energy, start = current.energy, current.point
        rows, joins = energy.model.rows, energy.connectivity
        assert joins is not None
        self.fleet, self.stops, self.links, self.weight = fleet, stops, links, joins.weight
        self.columns = compressed(rows.matrix.tocsc())
        self.qubits = np.array([start, start, start, -energy.model.profits], dtype=np.float64)

        self.rows = np.array([rows.matrix @ start - rows.limits, energy.hinges, *allowed_residuals(rows)])
        violations, excess = rows.violations(start[None])[0], float(joins.faults(start[None])[0])
        total = float(energy.hinges @ violations + self.weight * excess - energy.model.values(start[None])[0])
        feasible = np.inf if excess or violations.any() else total
        self.state = np.array([total, total, feasible, excess, np.count_nonzero(violations), 1.0])

    @classmethod
    def at(cls, current: CurrentPoint, random: np.random.Generator) -> RouteAnnealer | None:
        """None unless the point is a set of routes through all the customers, and the core has roads to change."""
        if current.fleet is None or current.energy.model.pairs.nnz:
            return None
        fleet, fixing = current.fleet
        core, point = np.flatnonzero(fixing == FREE), fixing.astype(np.uint8)
        point[core] = current.point
        routes = fleet.routes(point)
        stops = np.array(
            [DEPOT, *(stop for route in routes for stop in (*route, DEPOT)), *[DEPOT] * COOLING.spare_vehicles]
        )
        bits = _bits_between(fleet, point, routes)
        taken = [bits[u, v] for u, v in pairwise(stops) if u or v]
        if (
            np.count_nonzero(stops) < len(fleet.demands)
            or sorted(taken) != np.flatnonzero(point & fleet.is_road).tolist()
        ):
            return None
        # It changes only roads, so a core with other bits is sometimes left to the annealer of single flips.
        is_road = fleet.is_road[core]
        if not is_road.all() and (not is_road.any() or random.random() > COOLING.with_others):
            return None
        codes = np.append(kernels.NO_ROAD - 1 - np.arange(len(point)), 0)
        codes[core] = np.arange(len(core))
        # A road that the model lacks has a number of its own too, so that two of them never pass for one.
        lacking = kernels.NO_ROAD - 1 - len(point) - np.arange(bits.size).reshape(bits.shape)
        links = np.where(bits < 0, lacking, codes[bits])
        links[DEPOT, DEPOT] = kernels.NO_ROAD
        return cls(current, fleet, stops, links)

    def cool(self, random: np.random.Generator) -> None:
        fleet, costs = self.fleet, self.qubits[kernels.COSTS]
        scale = float(np.abs(costs[self.qubits[kernels.SHOT] > 0]).sum()) / max(self.qubits[kernels.SHOT].sum(), 1)
        by_costs, by_loads = (np.exp(random.uniform(*np.log(shares))) for shares in (COOLING.heat, COOLING.overload))
        heat = float(max(scale * by_costs, self.weight * by_loads))
        roads, seed = np.ascontiguousarray(np.argwhere(self.links >= 0)), random.integers(1, 2**63, 1)
        routes, moves = (self.stops, self.links, roads, fleet.one_way), COOLING.moves * len(costs) // COOLING.stages
        loads = np.append(0.0, fleet.demands / fleet.typical), fleet.room / fleet.typical, float(self.weight)
        for stage_heat in np.geomspace(heat, heat / COOLING.ratio, COOLING.stages):
            if not time_is_up():
                kernels.anneal(routes, loads, self.qubits, self.rows, self.columns, self.state, stage_heat, moves, seed)


def _bits_between(fleet: Fleet, point: Bits, routes: list[list[int]]) -> Indices:
    """The bit of the road from each place to each other, or -1."""
    bits = np.full((len(fleet.demands) + 1,) * 2, -1)
    numbers = np.flatnonzero(fleet.is_road)
    tails, heads = fleet.roads[numbers].T
    if not fleet.one_way:
        bits[heads, tails] = numbers
    bits[tails, heads] = numbers
    if not fleet.one_way:
        # Either of a customer's two roads to the depot may be the one that the point has taken.
        wrong = [route[0] for route in routes if not point[bits[DEPOT, route[0]]]]
        wrong += [route[-1] for route in routes if not point[bits[route[-1], DEPOT]]]
        bits[DEPOT, wrong], bits[wrong, DEPOT] = bits[wrong, DEPOT], bits[DEPOT, wrong]
    return bits
