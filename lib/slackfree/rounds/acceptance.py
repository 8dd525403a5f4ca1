"""What a core's shots do to the walk: they may give a new best point, and one of them may become the current one."""

from dataclasses import dataclass, replace

import numpy as np

from slackfree.basics import Bits, Indices, Mask, Vector
from slackfree.encode import Energy
from slackfree.problems import Completion, CoreCost, Cuts, ElasticCost, TrueCost
from slackfree.rounds.landscape import Landscape, fixing_of, lifted
from slackfree.rounds.walk import Walk

LP_ROUNDING = 1000.0
"""A value that an LP gave may be off by so many times the rounding of a sum."""
POLLED = 8
"""Of a mixed model's shots that cuts show to be no better, so many are completed, to tell the feasible share."""


@dataclass(frozen=True, eq=False)
class Judged:
    """A mixed model's shots have infinite energies and values where they are known not to be the best."""

    energies: Vector
    level: float
    """The energy of the current point."""
    values: Vector
    """-inf for an infeasible shot."""
    feasible: int
    cuts: Cuts | None = None


def move(landscape: Landscape, walk: Walk, core: Indices, shots: Bits, counts: Indices, restless: bool = False) -> Walk:
    """To the shot of least weighted energy, if it is no worse than the point. Each shot came `counts` times.

    A restless walk also takes a worse one, if that is the most frequent shot and as feasible as the point.
    """
    point, here = walk.point, walk.point[core][None]
    energy = landscape.energy(point, core, walk.weights)
    sound = landscape.keeps_rows(point, core, energy, shots)
    if completion := landscape.problem.completion:
        judged = _judged_with_completions(landscape, completion, walk, core, energy, shots, counts, sound)
    else:
        values = np.where(sound, energy.model.values(shots), -np.inf)
        judged = Judged(energy(shots), float(energy(here)[0]), values, int(counts[sound].sum()))
    walk = keeping(_with_best(landscape, walk, core, judged, shots, counts), judged.cuts)

    lowest = judged.energies.min()
    rounding = landscape.problem.precision.tie(10 * landscape.model.tolerance + 1e-12 * abs(lowest))
    walk = replace(walk, idle=0 if lowest < judged.level - rounding else walk.idle + 1)
    if restless and walk.idle:
        other = lifted(point, core, shots[0])
        return (
            replace(walk, point=other) if landscape.broken(point).any() or not landscape.broken(other).any() else walk
        )
    if lowest == np.inf or lowest > judged.level + rounding:
        return walk

    # Among equals the farthest is taken, so that the point drifts across plateaus.
    ties = shots[judged.energies <= lowest + rounding]
    farthest = ties[(ties != here).sum(axis=1).argmax()]
    return replace(walk, point=lifted(point, core, farthest))


def keeping(walk: Walk, cuts: Cuts | None) -> Walk:
    return walk if cuts is None else replace(walk, cuts=cuts.after(walk.cuts))


def _judged_with_completions(
    landscape: Landscape, completion: Completion, walk: Walk, core: Indices, energy: Energy, shots: Bits,
    counts: Indices, sound: Mask,
) -> Judged:  # fmt: skip
    """A feasible shot beats every other. Until there is one, the nearer to a completion is the better."""
    here, fixing = walk.point[core], fixing_of(walk.point, core)
    terms, (terms_here,) = energy(shots), energy(here[None])

    cost, level = TrueCost(completion, fixing, walk.cuts), np.inf
    if landscape.keeps_rows(walk.point, core, energy, here[None])[0]:
        level = terms_here + cost.exact(here)[0]
    energies = cost.lowest(shots, np.where(sound, terms, np.inf), max(level, -walk.value))
    known = np.isfinite(energies)
    feasible = int(counts[known].sum()) + _polled(cost, shots[sound & ~known], counts[sound & ~known])
    if level < np.inf or known.any():
        return Judged(energies, level, -energies, feasible, cost.learnt)

    elastic = ElasticCost(completion, fixing, landscape.price(walk.weights))
    level = terms_here + elastic.exact(here)[0]
    return Judged(elastic.lowest(shots, terms, level), level, -energies, feasible, cost.learnt)


def _polled(cost: CoreCost, shots: Bits, counts: Indices) -> int:
    """How many have a completion: exactly if few are distinct, and else by an even sample."""
    if len(shots) <= POLLED:
        return sum(int(count) for shot, count in zip(shots, counts, strict=True) if cost.exact(shot)[1])
    sample = np.searchsorted(counts.cumsum(), (np.arange(POLLED) + 0.5) / POLLED * counts.sum())
    return round(float(counts.sum() * np.mean([cost.exact(shot)[1] for shot in shots[sample]])))


def _with_best(landscape: Landscape, walk: Walk, core: Indices, judged: Judged, shots: Bits, counts: Indices) -> Walk:
    """Shots were sifted on the core alone, so a new best is checked on the original problem."""
    values, feasible = judged.values.copy(), judged.feasible
    rounding = landscape.model.tolerance * (LP_ROUNDING if landscape.problem.completion else 1.0)
    rounding = landscape.problem.precision.tie(rounding)

    for index in np.argsort(-values, kind="stable"):
        if values[index] <= walk.value + rounding:
            break
        whole = lifted(walk.point, core, shots[[index]])
        (values[index],) = landscape.problem.feasible_values(whole)
        if values[index] == -np.inf:
            feasible -= int(counts[index])
        elif values[index] > walk.value + rounding:
            windows = landscape.problem.windows
            best = windows.centred(whole[0], core) if windows else whole[0]
            walk = replace(walk, best=best, value=float(values[index]), hits=0)

    hits = np.isfinite(values) & (values >= walk.value - rounding)
    return replace(
        walk,
        hits=walk.hits + int(counts[hits].sum()),
        feasible=walk.feasible + feasible,
        shots=walk.shots + int(counts.sum()),
    )
