"""Choosing a round's core: some ones of the point are released, and the zeros that could replace them join."""

from bisect import bisect_left
from dataclasses import dataclass, replace

import numpy as np

from slackfree.basics import Bits, Indices, Mask, Vector
from slackfree.rounds.along import along_rows, flip_costs, unblocked
from slackfree.rounds.landscape import Landscape
from slackfree.rounds.relaxation import relax
from slackfree.rounds.walk import Walk

WAYS = ("guided", "along rows", "dive", "released")
POOL = 30
"""The guiding LP sees at most this many cores' worth of variables, so its time does not grow with the model."""
JITTER = 0.03
DIFFERING = 0.7
"""The share of a guided core on which the LP should differ from the point."""


@dataclass(frozen=True, eq=False)
class Core:
    variables: Indices
    """Sorted."""
    gains: Vector
    """Their reduced costs."""
    multipliers: Vector
    """For every row of the model."""


def choose(
    land: Landscape, walk: Walk, size: int, number: int, taken: Mask, random: np.random.Generator
) -> tuple[Core, Walk]:
    """At most `size` variables that are not `taken`. The round's `number` picks one of the `WAYS`, in turn."""
    point, gains, way = walk.point, land.gains(walk.point), WAYS[number % len(WAYS)]
    noise = random.uniform(0.1, 1) * random.logistic(size=len(point)) + np.where(taken, np.inf, 0)
    costs = flip_costs(land, point, gains) + noise
    seeds = random.permutation(np.flatnonzero(land.broken(point)[:-1]))[: random.integers(1, 2 + size // 12)]
    if way == "along rows":
        variables = np.sort(along_rows(land, point, costs, seeds, 0, size, random)[:size])
        return Core(variables, gains[variables], land.dual.multipliers), walk
    # An LP sees neither subtours nor products.
    guided = way in ("guided", "dive") and not land.connected and not land.model.pairs.nnz
    near = along_rows(land, point, costs, seeds, round(3 * walk.released + 2) if guided else size // 2, size, random)
    if guided and (found := _guided(land, walk, size, near, gains, noise, random, way == "dive")):
        return found
    ones = near[point[near] == 1]
    fewest = bisect_left(
        range(len(ones)), size, key=lambda k: (unblocked(land, _without(point, ones[:k])) & ~taken).sum()
    )
    count = min(max(fewest, round(size * random.uniform(0.15, 0.45))), round(0.6 * size), len(ones))
    variables = np.sort(_ranked(land, point, ones[: max(count, 1)], gains, noise)[:size])
    return Core(variables, gains[variables], land.dual.multipliers), walk


def _without(point: Bits, ones: Indices) -> Bits:
    held = point.copy()
    held[ones] = 0
    return held


def _ranked(land: Landscape, point: Bits, released: Indices, gains: Vector, noise: Vector) -> Indices:
    """The released ones, then the zeros that no held one blocks, cheapest first."""
    held = _without(point, released)
    zeros = np.flatnonzero(unblocked(land, held) & (point == 0) & np.isfinite(noise))
    costs = (flip_costs(land, held, gains) + 0.5 * noise)[zeros]
    return np.concatenate([released, zeros[np.argsort(costs, kind="stable")]])


def _guided(
    land: Landscape,
    walk: Walk,
    size: int,
    near: Indices,
    gains: Vector,
    noise: Vector,
    random: np.random.Generator,
    dive: bool,
) -> tuple[Core, Walk] | None:
    """The variables on which the LP differs from the point, filled up with those of least reduced cost."""
    point, released, found = walk.point, walk.released, None
    ones, nearness = near[point[near] == 1], np.zeros(len(point))
    nearness[near] = np.linspace(2, 1, len(near))
    for _ in range(4):
        pool = np.sort(_ranked(land, point, ones[: round(released)], gains, noise)[: POOL * size])
        if not len(pool):
            break
        model, touched = land.around(point, pool)
        sizes = np.abs(model.profits) + 0.1 * land.unit
        profits = model.profits + JITTER * sizes * random.normal(size=len(pool))
        weights, prices = walk.weights[touched], land.prices[touched]
        if (
            relaxed := relax(profits, model.rows, weights + prices, weights - prices, random if dive else None)
        ) is None:
            break
        distance = np.abs(relaxed.values - point[pool])
        differing = int((distance > 1e-6).sum())
        if differing and (found is None or differing <= size):
            ranks = np.where(
                distance > 1e-6,
                -1 - distance - 3 * nearness[pool],
                np.abs(relaxed.gains) / land.unit + 0.05 * np.abs(noise[pool]),
            )
            chosen, multipliers = np.sort(np.argsort(ranks, kind="stable")[:size]), land.dual.multipliers.copy()
            multipliers[touched] = relaxed.multipliers
            found = Core(pool[chosen], relaxed.gains[chosen], multipliers)
        before = released
        released = float(
            np.clip(released * np.clip((DIFFERING * size / max(differing, 1)) ** 0.5, 0.5, 1.6), 1, max(len(ones), 1))
        )
        if 0.3 * size <= differing <= size or round(released) == round(before):
            break
    return None if found is None else (found, replace(walk, released=released))
