"""Some ones of the point are dropped, and a dive rebuilds it. The core holds the variables that came out otherwise."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from slackfree.basics import Indices, Vector
from slackfree.problems.windows import WHOLE
from slackfree.strategy.diving import Dive
from slackfree.strategy.neighbourhoods.destroy import Destroy
from slackfree.strategy.neighbourhoods.request import Core, Request


class _Attempt(NamedTuple):
    core: Core | None
    differing: int
    promising: bool = False


@dataclass(frozen=True)
class Rebuilt(ABC):
    dropped: tuple[float, float] = (0.04, 1.0)
    """The ones to drop, as a share of a core, are drawn from this range on a logarithmic scale…"""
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
    judges_dives: bool = True
    """Whether a dive's bits tell what it is worth. If not, any dive that fits a core will do."""
    dive: Dive = Dive()
    destroy: Destroy = Destroy()
    """It finds the ones that lie near each other, and the zeros that could replace them."""

    @abstractmethod
    def __call__(self, request: Request) -> Core: ...

    def _core(self, request: Request, ones: Indices) -> Core | None:
        """From dropping the first of these. None if no dive differs from the point."""
        count, core = _drawn(request, self.dropped) * request.size, None
        for _ in range(self.tries):
            dropped = ones[: max(round(count), 1)]
            pool = self.destroy.with_replacements(request, dropped)[: self.pool * request.size]
            pool = request.landscape.windows.whole_integers(request.point, dropped, pool)
            if not len(pool):
                break
            attempt = self._attempt(request, pool)
            if attempt.promising:
                return attempt.core
            core = attempt.core or core
            if not attempt.differing:
                count *= self.factor
            elif attempt.differing > request.size:
                count /= self.factor
        return core

    def _attempt(self, request: Request, pool: Indices) -> _Attempt:
        landscape, point, random = request.landscape, request.point, request.random
        noise = random.normal(size=len(point))[landscape.windows.first_bits[pool]]
        diver = landscape.diver(point, pool, _drawn(request, self.jitter) * noise, request.rows_to_mend)
        if (relaxed := diver.relax()) is None:
            return _Attempt(None, 0)
        towards = point if random.random() < 0.5 else np.ones(len(point))
        lean = 0.5 + random.uniform(0, self.lean) * (2.0 * towards - 1)
        dived = diver.dive(random, lean, self._room(request, pool, relaxed.values), self.dive)
        request.dives.append(diver.pool.lifted(dived))

        differs = landscape.windows.differing(point, diver.pool.lifted(dived))[pool]
        wavers = landscape.windows.differing(point, diver.pool.lifted(relaxed.values))[pool]
        if not (differing := int(differs.sum())):
            return _Attempt(None, 0)
        is_better = self.judges_dives and _is_better(request, pool, dived)
        size = differing if is_better else round(_drawn(request, self.padding) * differing)

        # First come the bits on which the dive differs, then those on which the LP did, and then the least decided.
        ranks, usable = np.abs(relaxed.gains) + 1e-9 * random.random(len(pool)), ~request.taken[pool]
        ranks[differs] = _by_exchange(request, pool[differs])
        order = np.lexsort((ranks, ~(wavers | differs), ~differs, ~usable))
        chosen = np.sort(order[: min(max(size, self.least), request.size, int(usable.sum()))])
        core = Core(pool[chosen], relaxed.gains[chosen], landscape.dual.multipliers)
        return _Attempt(core, differing, is_better if self.judges_dives else differing <= request.size)

    def _room(self, request: Request, pool: Indices, values: Vector) -> float:
        """How much of the LP's lead over a feasible point the dive may lose."""
        if not self.judges_dives or len(request.rows_to_mend) or request.random.random() < self.unlimited:
            return np.inf
        lead = float(request.landscape.model.profits[pool] @ (values - request.point[pool]))
        return max(lead, 0.0) * request.random.uniform(*self.room)


@dataclass(frozen=True)
class RebuiltNearby(Rebuilt):
    """Drop ones that lie near one place, and free the variables that a dive then sets otherwise."""

    def __call__(self, request: Request) -> Core:
        most = round(self.factor * self.dropped[1] * request.size)
        nearest = self.destroy.connected.nearest(request, ones=most)
        return self._core(request, nearest[request.point[nearest] == 1]) or request.core(nearest)


@dataclass(frozen=True)
class RebuiltDisagreement(Rebuilt):
    """The same for ones on which the LP relaxation disagrees with the point, as in RINS, and then for any others."""

    def __call__(self, request: Request) -> Core:
        landscape, connected = request.landscape, self.destroy.connected
        if landscape.root is None:
            return connected(request)
        ones = np.flatnonzero((request.point == 1) & ~request.taken)
        ranks = request.random.random(len(ones)) - landscape.windows.differing(request.point, landscape.root)[ones]
        return self._core(request, ones[np.argsort(ranks)]) or connected(request)


def _is_better(request: Request, pool: Indices, dived: Vector) -> bool:
    if np.abs(dived - dived.round()).max() > WHOLE:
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
