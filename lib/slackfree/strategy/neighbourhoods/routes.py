"""The neighbourhood of a fleet."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from slackfree.basics import Indices
from slackfree.problems.fleet import DEPOT, Fleet
from slackfree.strategy.neighbourhoods.destroy import Destroy
from slackfree.strategy.neighbourhoods.request import Core, Request


@dataclass(frozen=True)
class WholeRoutes:
    """Free the roads of one route after another, an overloaded one first, and every road that could replace them.

    Full vehicles can only trade customers whose demands happen to match, however far apart those are. So the core has
    all the roads among a few customers, and not the short ones among many.
    """

    otherwise: Destroy = Destroy()
    """For a problem that has no fleet, or a point that takes no road."""

    def __call__(self, request: Request) -> Core:
        fleet = request.landscape.problem.fleet
        if fleet is None:
            return self.otherwise(request)
        turns, order = np.full(len(fleet.demands) + 1, np.inf), _customers(request, fleet)
        np.minimum.at(turns, order, np.arange(len(order)))
        ones = np.flatnonzero((request.point == 1) & ~request.taken & fleet.is_road)
        ones = ones[np.argsort(turns[fleet.roads[ones]].min(axis=1), kind="stable")][: request.size // 2]

        def freed_by(count: int) -> Indices:
            return np.append(ones[:count], _replacements(request, fleet, ones[:count]))

        wanted = freed_by(bisect_left(range(len(ones)), request.size, key=lambda count: len(freed_by(count))))
        return request.core(wanted) if len(wanted) else self.otherwise(request)


def _replacements(request: Request, fleet: Fleet, dropped: Indices) -> Indices:
    """The other roads between the loose ends that these leave, the cheapest first.

    The rows would not always tell them, since a balance of flows blocks no single road into a customer.
    """
    loose = np.zeros((2, len(fleet.demands) + 1), dtype=bool)
    loose[0, fleet.roads[dropped, 0]] = loose[1, fleet.roads[dropped, 1]] = loose[:, DEPOT] = True
    if not fleet.one_way:
        loose[:] = loose.any(axis=0)
    fits = loose[0, fleet.roads[:, 0]] & loose[1, fleet.roads[:, 1]] & fleet.is_road
    roads = np.flatnonzero(fits & (request.point == 0) & ~request.taken)
    return np.asarray(roads[np.argsort((request.noise - request.gains / request.landscape.unit)[roads], kind="stable")])


def _customers(request: Request, fleet: Fleet) -> Indices:
    """Route by route, each from a random stop on. One may be listed twice."""
    random, routes, faulty = request.random, fleet.routes(request.point), fleet.faulty(request.point)
    first = [random.permutation(faulty[random.integers(len(faulty))] + 1)] if faulty else []
    shuffled = [np.roll(routes[k], random.integers(len(routes[k]))) for k in random.permutation(len(routes))]
    return np.concatenate([*first, *shuffled, np.empty(0, dtype=np.int64)])
