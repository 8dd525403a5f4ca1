"""Destroy and repair."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from slackfree.basics import Bits, Indices
from slackfree.strategy.neighbourhoods.connected import Connected
from slackfree.strategy.neighbourhoods.flips import flip_costs, unblocked
from slackfree.strategy.neighbourhoods.request import Core, Request


@dataclass(frozen=True)
class Destroy:
    """Free some ones of the point that lie near each other, and the zeros that could replace them."""

    share: tuple[float, float] = (0.15, 0.45)
    """The share of the core that goes to the ones is drawn from this range…"""
    most: float = 0.6
    """…and rises up to this, if fewer would not unblock enough zeros to fill the core."""
    noise: float = 0.5
    """How much of the request's noise enters the ranking of the zeros."""
    connected: Connected = Connected()
    """It says what is near."""

    def __call__(self, request: Request) -> Core:
        nearest = self.connected.nearest(request, ones=request.size // 2)
        ones = nearest[request.point[nearest] == 1]

        def unblocked_by(count: int) -> int:
            kept = _without(request.point, ones[:count])
            return int((unblocked(request.landscape, kept) & ~request.taken).sum())

        enough = bisect_left(range(len(ones)), request.size, key=unblocked_by)
        drawn = round(request.size * request.random.uniform(*self.share))
        count = min(max(enough, drawn), round(self.most * request.size))
        wanted = self.with_replacements(request, ones[: max(count, 1)])
        return request.core(wanted if len(wanted) else nearest)

    def with_replacements(self, request: Request, dropped: Indices) -> Indices:
        """These ones, and then the zeros that no remaining one blocks, cheapest first."""
        landscape, kept = request.landscape, _without(request.point, dropped)
        zeros = np.flatnonzero(unblocked(landscape, kept) & (request.point == 0) & ~request.taken)
        costs = flip_costs(landscape, kept, request.gains, request.variety.charges) + self.noise * request.noise
        return np.concatenate([dropped, zeros[np.argsort(costs[zeros], kind="stable")]])


def _without(point: Bits, ones: Indices) -> Bits:
    kept = point.copy()
    kept[ones] = 0
    return kept
