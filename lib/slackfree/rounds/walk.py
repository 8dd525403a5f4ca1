"""The current point, which only a measured shot moves."""

from dataclasses import dataclass, replace

import numpy as np

from slackfree.basics import Bits, Indices, Vector
from slackfree.encode import Energy
from slackfree.rounds.landscape import Landscape

GROWTH, DECAY = 1.6, 0.97
URGENCY = 1.1
"""While the point is infeasible, every weight grows by this, so the objective counts for ever less."""
SPREAD = 30.0
"""No row's boost falls further than this below the highest, or a violation would hop for ever among cheap rows."""
MAX_BOOST = 1e7


@dataclass(frozen=True, eq=False)
class Walk:
    point: Bits
    weights: Vector
    released: float
    """How many of the point's ones the guiding LP may change."""
    best: Bits | None = None
    """The best feasible point that a shot gave."""
    value: float = -np.inf
    hits: int = 0
    """Shots that reached `value`…"""
    feasible: int = 0
    """…that were feasible…"""
    shots: int = 0
    """…and that were looked at."""


def move(land: Landscape, walk: Walk, core: Indices, shots: Bits, counts: Indices) -> Walk:
    """To the shot of least weighted energy, if it is no worse than the point. Each shot came `counts` times."""
    energy, here = land.energy(walk.point, core, walk.weights), walk.point[core]
    walk = _noted(land, walk, core, energy, shots, counts)
    energies, level = energy(shots), energy(here[None])[0]
    if land.problem.completion:
        energies = energies + land.excess(lifted(walk.point, core, shots), walk.weights)
        level += land.excess(walk.point[None], walk.weights)[0]
    dust = 10 * land.model.tolerance + 1e-12 * abs(level)
    if energies.min() > level + dust:
        return walk
    # Among equals the farthest is taken, so that the point drifts across plateaus.
    ties = shots[energies <= energies.min() + dust]
    return replace(walk, point=lifted(walk.point, core, ties[(ties != here).sum(axis=1).argmax()]))


def _noted(land: Landscape, walk: Walk, core: Indices, energy: Energy, shots: Bits, counts: Indices) -> Walk:
    """Shots are sifted on the core's own rows, and a new best is checked on the original problem."""
    model, dust = energy.model, land.model.tolerance
    holds = np.zeros(len(shots), dtype=bool)
    if not np.delete(land.broken(walk.point)[:-1], touched := land.touched(core)).any():
        residuals = (model.rows.matrix @ shots.T).T - model.rows.limits
        holds = (np.where(model.rows.equal, np.abs(residuals), residuals) <= land.rows.tolerance[touched]).all(axis=1)
    if energy.connectivity and holds.any():
        joined = Energy.of(model, connectivity=replace(energy.connectivity, weight=1.0))
        holds &= joined(shots) - Energy.of(model)(shots) < 0.5
    values = np.where(holds, model.values(shots), -np.inf)
    if land.problem.completion:
        holds = np.isfinite(values := land.problem.values(lifted(walk.point, core, shots)))
    for index in np.argsort(-values, kind="stable")[: int((values > walk.value + dust).sum())]:
        if land.problem.feasible(whole := lifted(walk.point, core, shots[index])[None])[0]:
            walk = replace(walk, best=whole[0], value=float(land.problem.values(whole)[0]), hits=0)
            break
        holds[index] = False
    return replace(
        walk,
        hits=walk.hits + int(counts[holds & (values >= walk.value - dust)].sum()),
        feasible=walk.feasible + int(counts[holds].sum()),
        shots=walk.shots + int(counts.sum()),
    )


def reweigh(land: Landscape, walk: Walk, core: Indices) -> Walk:
    """Rows that the core failed to mend grow dearer. At a feasible point all grow cheaper, until one gives way."""
    boosts, broken = walk.weights / land.first_weights, land.broken(walk.point)
    if broken.any():
        failed = np.append(land.touched(core), -1)
        boosts[failed] *= np.where(broken[failed], GROWTH, 1.0)
        boosts = URGENCY * np.maximum(boosts, boosts.max() / SPREAD)
        boosts /= max(1.0, boosts.max() / MAX_BOOST)
    else:
        boosts = np.maximum(DECAY * np.minimum(boosts, boosts**0.9), 0.01)
    return replace(walk, weights=boosts * land.first_weights)


def lifted(point: Bits, core: Indices, shot: Bits) -> Bits:
    """Also takes several shots."""
    whole = np.tile(point, (*shot.shape[:-1], 1))
    whole[..., core] = shot
    return whole
