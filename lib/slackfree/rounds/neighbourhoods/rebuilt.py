"""Part of the point is released, and a dive rebuilds it. The core holds the variables that came out otherwise."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from slackfree.basics import Indices
from slackfree.rounds.neighbourhoods.connected import connected, nearest_variables
from slackfree.rounds.neighbourhoods.destroy import with_replacements
from slackfree.rounds.neighbourhoods.disagreement import differences, disagreement
from slackfree.rounds.neighbourhoods.request import Core, Request
from slackfree.rounds.relaxation import WHOLE


@dataclass(frozen=True)
class Rebuilding:
    released: tuple[float, float] = (0.04, 1.0)
    """The ones to release, as a share of a core, are drawn from this range on a logarithmic scale…"""
    tries: int = 3
    factor: float = 2.5
    """…and changed by this factor while the dive differs from the point nowhere, or in more than a core holds."""
    pool: int = 30
    """The LP sees at most this many cores' worth of variables, so its time does not grow with the model."""
    jitter: tuple[float, float] = (0.003, 0.2)
    """The noise on the LP's profits, as a share of each."""
    lean: float = 0.35
    """How far from a half the threshold of rounding may lie, towards the point or towards 1."""
    padding: tuple[float, float] = (1.0, 4.0)
    """The core has so many times as many variables as differ…"""
    least: int = 12
    """…and at least this many."""


REBUILDING = Rebuilding()


def rebuilt_nearby(request: Request) -> Core:
    """The released ones lie near one place."""
    most = round(REBUILDING.factor * REBUILDING.released[1] * request.size)
    nearest = nearest_variables(request, ones=most)
    ones = nearest[request.point[nearest] == 1]
    return _rebuilt(request, lambda count: ones[:count]) or request.core(nearest)


def rebuilt_disagreement(request: Request) -> Core:
    """The released ones are some on which the LP relaxation disagrees with the point, and a few others."""
    if (root := request.landscape.root) is None:
        return connected(request)
    ones = np.flatnonzero((request.point == 1) & ~request.taken)
    ranks = request.random.random(len(ones)) - (differences(request.landscape, request.point, root)[ones] > WHOLE)
    ones = ones[np.argsort(ranks)]
    return _rebuilt(request, lambda count: ones[:count]) or disagreement(request)


def _rebuilt(request: Request, released: Callable[[int], Indices]) -> Core | None:
    """None if no dive differs from the point."""
    count, core, tried = _drawn(request, REBUILDING.released) * request.size, None, set()
    for _ in range(REBUILDING.tries):
        pool = _pool(request, released(max(round(count), 1)))
        if len(pool) in tried or not len(pool):
            break
        tried.add(len(pool))
        found, differing = _dived(request, pool)
        core = found or core
        if 0 < differing <= request.size:
            break
        count = count / REBUILDING.factor if differing else count * REBUILDING.factor
    return core


def _pool(request: Request, released: Indices) -> Indices:
    """With the zeros that could replace them. An integer is in it with all its bits, if it is released or at zero."""
    pool = with_replacements(request, released)[: REBUILDING.pool * request.size]
    if not (windows := request.landscape.problem.windows):
        return np.sort(pool)
    owners = windows.owners
    unused = np.flatnonzero(windows.values(request.point) == 0)
    integers = np.union1d(owners[released], np.intersect1d(owners[pool], unused))
    return np.union1d(pool[owners[pool] < 0], np.flatnonzero(np.isin(owners, integers[integers >= 0])))


def _dived(request: Request, pool: Indices) -> tuple[Core | None, int]:
    """The core, and on how many variables the dive differs from the point."""
    landscape, point, random = request.landscape, request.point, request.random
    noise = random.normal(size=len(point))
    if windows := landscape.problem.windows:
        noise = np.where(windows.owners < 0, noise, noise[windows.starts[windows.owners]])
    diver = landscape.diver(point, pool, _drawn(request, REBUILDING.jitter) * noise[pool], request.rows_to_mend)
    if (relaxed := diver.relax()) is None:
        return None, 0
    towards = point if random.random() < 0.5 else np.ones(len(point))
    dived = diver.dive(random, 0.5 + random.uniform(0, REBUILDING.lean) * (2.0 * towards - 1))

    differs, wavers = (differences(landscape, point, diver.pool.lifted(x))[pool] > WHOLE for x in (dived, relaxed[0]))
    if not (differing := int(differs.sum())):
        return None, 0

    # First come the bits on which the dive differs, then those on which the LP did, and then the least decided.
    gains, usable = relaxed[1], ~request.taken[pool]
    order = np.lexsort((np.abs(gains) + 1e-9 * random.random(len(pool)), ~wavers, ~differs, ~usable))
    size = max(round(_drawn(request, REBUILDING.padding) * differing), REBUILDING.least)
    chosen = np.sort(order[: min(size, request.size, int(usable.sum()))])
    return Core(pool[chosen], gains[chosen], landscape.dual.multipliers, request.walk.released), differing


def _drawn(request: Request, limits: tuple[float, float]) -> float:
    return float(np.exp(request.random.uniform(*np.log(limits))))
