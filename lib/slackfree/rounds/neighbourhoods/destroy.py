"""Destroy and repair: some nearby ones of the point are released, and the zeros that could replace them join."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from slackfree.basics import Bits, Indices
from slackfree.rounds.neighbourhoods.connected import nearest_variables
from slackfree.rounds.neighbourhoods.flips import flip_costs, unblocked
from slackfree.rounds.neighbourhoods.request import Core, Request


@dataclass(frozen=True)
class Destruction:
    share: tuple[float, float] = (0.15, 0.45)
    """The share of the core that goes to released ones is drawn from this range…"""
    most: float = 0.6
    """…and rises up to this, if fewer would not unblock enough zeros to fill the core."""
    noise: float = 0.5
    """How much of the request's noise enters the ranking of the zeros."""


DESTRUCTION = Destruction()


def destroy(request: Request) -> Core:
    return destroy_among(request, nearest_variables(request, ones=request.size // 2))


def destroy_among(request: Request, nearest: Indices) -> Core:
    ones = nearest[request.point[nearest] == 1]

    def unblocked_by(count: int) -> int:
        kept = _without(request.point, ones[:count])
        return int((unblocked(request.landscape, kept) & ~request.taken).sum())

    enough = bisect_left(range(len(ones)), request.size, key=unblocked_by)
    drawn = round(request.size * request.random.uniform(*DESTRUCTION.share))
    count = min(max(enough, drawn), round(DESTRUCTION.most * request.size))
    return request.core(with_replacements(request, ones[: max(count, 1)]))


def with_replacements(request: Request, released: Indices) -> Indices:
    """The released ones, and then the zeros that no remaining one blocks, cheapest first."""
    kept = _without(request.point, released)
    zeros = np.flatnonzero(unblocked(request.landscape, kept) & (request.point == 0) & ~request.taken)
    costs = flip_costs(request.landscape, kept, request.gains) + DESTRUCTION.noise * request.noise
    return np.concatenate([released, zeros[np.argsort(costs[zeros], kind="stable")]])


def _without(point: Bits, ones: Indices) -> Bits:
    kept = point.copy()
    kept[ones] = 0
    return kept
