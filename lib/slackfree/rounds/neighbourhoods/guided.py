"""The variables on which a nearby LP differs from the point, filled up with those of least reduced cost."""

from dataclasses import dataclass, replace

import numpy as np

from slackfree.basics import Indices, Vector
from slackfree.rounds.diving import Pool
from slackfree.rounds.neighbourhoods.connected import nearest_variables
from slackfree.rounds.neighbourhoods.destroy import destroy, destroy_among, with_replacements
from slackfree.rounds.neighbourhoods.request import Core, Request
from slackfree.rounds.relaxation import WHOLE, Relaxed, relax


@dataclass(frozen=True)
class Guide:
    pool: int = 30
    """The LP sees at most this many cores' worth of variables, so its time does not grow with the model."""
    jitter: float = 0.03
    """The noise on the LP's profits, as a share of each, so that it names other variables in other rounds."""
    jitter_floor: float = 0.1
    """A profit of zero is jittered as if it were this many units."""
    nearness: float = 3.0
    """Among variables that differ, nearness to the broken rows counts this much more than the difference."""
    noise: float = 0.05
    """How much of the request's noise enters the ranking of the others."""


@dataclass(frozen=True)
class Steering:
    """The walk learns how many ones to release, so that the LP's changes about fill a core."""

    aim: float = 0.7
    """The share of the core on which the LP should differ from the point…"""
    least: float = 0.3
    """…and the least that is accepted without another try."""
    tries: int = 4
    factors: tuple[float, float] = (0.5, 1.6)
    """The most by which one try lowers or raises the number."""
    reserve: tuple[int, int] = (3, 2)
    """So that the number can rise, this multiple of it is looked for, and this many more."""


GUIDE, STEERING = Guide(), Steering()


def guided(request: Request, dive: bool = False) -> Core:
    landscape = request.landscape
    if landscape.connected or landscape.model.pairs.nnz:
        # An LP sees neither subtours nor products.
        return destroy(request)
    multiple, more = STEERING.reserve
    nearest = nearest_variables(request, ones=round(multiple * request.walk.released + more))
    return _steered(request, nearest, dive) or destroy_among(request, nearest)


def diving(request: Request) -> Core:
    """With the LP's fractions rounded away first."""
    return guided(request, dive=True)


def _steered(request: Request, nearest: Indices, dive: bool) -> Core | None:
    """None if no LP differs from the point."""
    size, released = request.size, request.walk.released
    ones = nearest[request.point[nearest] == 1]
    nearness = np.zeros(len(request.point))
    nearness[nearest] = np.linspace(2, 1, len(nearest))

    core = None
    for _ in range(STEERING.tries):
        pool = np.sort(with_replacements(request, ones[: round(released)])[: GUIDE.pool * size])
        relaxed = _relaxed(request, pool, dive)
        if relaxed is None:
            break
        differing = int((np.abs(relaxed.values - request.point[pool]) > WHOLE).sum())
        if differing and (core is None or differing <= size):
            core = _most_different(request, pool, relaxed, nearness[pool])

        before = released
        factor = np.clip((STEERING.aim * size / max(differing, 1)) ** 0.5, *STEERING.factors)
        released = float(np.clip(released * factor, 1, max(len(ones), 1)))
        if STEERING.least * size <= differing <= size or round(released) == round(before):
            break
    return core and replace(core, released=released)


def _relaxed(request: Request, pool: Indices, dive: bool) -> Relaxed | None:
    """The LP over the pool, with rows at the walk's weights. Rows that it does not touch keep their multipliers."""
    if not len(pool):
        return None
    landscape = request.landscape
    model, touched = landscape.around(request.point, pool)
    sizes = np.abs(model.profits) + GUIDE.jitter_floor * landscape.unit
    profits = model.profits + GUIDE.jitter * sizes * request.random.normal(size=len(pool))
    weights, prices = request.walk.weights[touched], landscape.prices[touched]
    relaxed = relax(profits, model.rows, weights + prices, weights - prices, request.random if dive else None)
    if relaxed is None:
        return None
    request.dives.append(Pool(pool, request.point, None).lifted(relaxed.values))
    multipliers = landscape.dual.multipliers.copy()
    multipliers[touched] = relaxed.multipliers
    return replace(relaxed, multipliers=multipliers)


def _most_different(request: Request, pool: Indices, relaxed: Relaxed, nearness: Vector) -> Core:
    difference = np.abs(relaxed.values - request.point[pool])
    # The first ranks are all negative, so variables that differ come before all others.
    if_differing = -1 - difference - GUIDE.nearness * nearness
    if_alike = np.abs(relaxed.gains) / request.landscape.unit + GUIDE.noise * np.abs(request.noise[pool])
    ranks = np.where(difference > WHOLE, if_differing, if_alike)
    chosen = np.sort(np.argsort(ranks, kind="stable")[: request.size])
    return Core(pool[chosen], relaxed.gains[chosen], relaxed.multipliers, request.walk.released)
