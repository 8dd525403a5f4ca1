"""Part of the point is released, and a dive rebuilds it. The core holds the variables that came out otherwise."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from slackfree.basics import Indices, Vector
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
    """…and changed by this factor while the dive differs from the point nowhere, or in more than a core holds.
    The tries end sooner at a dive that is better than the point."""
    pool: int = 30
    """The LP sees at most this many cores' worth of variables, so its time does not grow with the model."""
    jitter: tuple[float, float] = (0.003, 0.2)
    """The noise on the LP's profits, as a share of each."""
    lean: float = 0.35
    """How far from a half the threshold of rounding may lie, towards the point or towards 1."""
    room: tuple[float, float] = (0.3, 1.1)
    """The share of the LP's lead over the point that a dive may lose…"""
    unlimited: float = 0.4
    """…but for this share of the dives, since on some models that lead is an illusion."""
    padding: tuple[float, float] = (1.0, 4.0)
    """The core has so many times as many variables as differ, unless the dive is better than the point…"""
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


class _Dive(NamedTuple):
    core: Core | None
    differing: int
    promising: bool = False


def _rebuilt(request: Request, released: Callable[[int], Indices]) -> Core | None:
    """None if no dive differs from the point."""
    count, core = _drawn(request, REBUILDING.released) * request.size, None
    for _ in range(REBUILDING.tries):
        pool = _pool(request, released(max(round(count), 1)))
        if not len(pool):
            break
        dive = _dived(request, pool)
        if dive.promising:
            return dive.core
        core = dive.core or core
        if not dive.differing:
            count *= REBUILDING.factor
        elif dive.differing > request.size:
            count /= REBUILDING.factor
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


def _dived(request: Request, pool: Indices) -> _Dive:
    landscape, point, random = request.landscape, request.point, request.random
    noise = random.normal(size=len(point))
    if windows := landscape.problem.windows:
        noise = np.where(windows.owners < 0, noise, noise[windows.starts[windows.owners]])
    diver = landscape.diver(point, pool, _drawn(request, REBUILDING.jitter) * noise[pool], request.rows_to_mend)
    if (relaxed := diver.relax()) is None:
        return _Dive(None, 0)
    (values, gains), towards = relaxed, point if random.random() < 0.5 else np.ones(len(point))
    lean = 0.5 + random.uniform(0, REBUILDING.lean) * (2.0 * towards - 1)
    dived = diver.dive(random, lean, _room(request, pool, values))
    request.dives.append(diver.pool.lifted(dived))

    differs, wavers = (differences(landscape, point, diver.pool.lifted(x))[pool] > WHOLE for x in (dived, values))
    if not (differing := int(differs.sum())):
        return _Dive(None, 0)
    better = _is_better(request, pool, dived)
    size = differing if better else round(_drawn(request, REBUILDING.padding) * differing)

    # First come the bits on which the dive differs, then those on which the LP did, and then the least decided.
    ranks, usable = np.abs(gains) + 1e-9 * random.random(len(pool)), ~request.taken[pool]
    ranks[differs] = _by_exchange(request, pool[differs])
    order = np.lexsort((ranks, ~(wavers | differs), ~differs, ~usable))
    chosen = np.sort(order[: min(max(size, REBUILDING.least), request.size, int(usable.sum()))])
    core = Core(pool[chosen], gains[chosen], landscape.dual.multipliers, request.walk.released)
    # What a mixed model's dive is worth is not known without another LP, so any that fits a core will do.
    return _Dive(core, differing, better or (landscape.continuous is not None and differing <= request.size))


def _room(request: Request, pool: Indices, values: Vector) -> float:
    """How much of the LP's lead over a feasible point the dive may lose."""
    if request.landscape.continuous or len(request.rows_to_mend) or request.random.random() < REBUILDING.unlimited:
        return np.inf
    lead = float(request.landscape.model.profits[pool] @ (values - request.point[pool]))
    return max(lead, 0.0) * request.random.uniform(*REBUILDING.room)


def _is_better(request: Request, pool: Indices, dived: Vector) -> bool:
    if request.landscape.continuous or np.abs(dived - dived.round()).max() > WHOLE:
        return False
    model = request.landscape.model
    return bool(len(request.rows_to_mend) or model.profits[pool] @ (dived - request.point[pool]) > model.tolerance)


def _by_exchange(request: Request, variables: Indices) -> Vector:
    """A random rank, shared by variables that rows connect, so that a full core still takes whole exchanges."""
    members = abs(request.landscape.columns[:, variables])
    count, exchanges = connected_components(members.T @ members, directed=False)
    return np.asarray(request.random.random(count)[exchanges])


def _drawn(request: Request, limits: tuple[float, float]) -> float:
    return float(np.exp(request.random.uniform(*np.log(limits))))
