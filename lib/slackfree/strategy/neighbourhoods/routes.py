"""The neighbourhood of a fleet."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from slackfree.basics import Indices
from slackfree.problems.fleet import Fleet
from slackfree.strategy.neighbourhoods.destroy import Destroy
from slackfree.strategy.neighbourhoods.request import Core, Request


@dataclass(frozen=True)
class WholeRoutes:
    """Free the roads of one route after another, an overloaded one first, and every road that could replace them.

    Full vehicles can only trade customers whose demands happen to match, however far apart those are. So the core has
    all the roads among a few customers, and not the short ones among many.
    """

    destroy: Destroy = Destroy()
    """It finds the roads that could replace the others, and serves a problem that has no fleet."""

    def __call__(self, request: Request) -> Core:
        fleet = request.landscape.problem.fleet
        if fleet is None:
            return self.destroy(request)
        turns, order = np.full(len(fleet.demands) + 1, np.inf), _customers(request, fleet)
        np.minimum.at(turns, order, np.arange(len(order)))
        ones = np.flatnonzero((request.point == 1) & ~request.taken & fleet.is_road)
        ones = ones[np.argsort(turns[fleet.roads[ones]].min(axis=1), kind="stable")][: request.size // 2]

        def freed_by(count: int) -> Indices:
            return self.destroy.with_replacements(request, ones[:count])

        wanted = freed_by(bisect_left(range(len(ones)), request.size, key=lambda count: len(freed_by(count))))
        return request.core(wanted) if len(wanted) else self.destroy(request)


def _customers(request: Request, fleet: Fleet) -> Indices:
    """Route by route, each from a random stop on. One may be listed twice."""
    random, routes, faulty = request.random, fleet.routes(request.point), fleet.faulty(request.point)
    first = [random.permutation(faulty[random.integers(len(faulty))] + 1)] if faulty else []
    shuffled = [np.roll(routes[k], random.integers(len(routes[k]))) for k in random.permutation(len(routes))]
    return np.concatenate([*first, *shuffled, np.empty(0, dtype=np.int64)])
