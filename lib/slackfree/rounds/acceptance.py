"""What a core's shots do to the walk: they may give a new best point, and one of them may become the current one."""

from dataclasses import replace

import numpy as np

from slackfree.basics import Bits, Indices
from slackfree.encode import Energy
from slackfree.rounds.landscape import Landscape, lifted
from slackfree.rounds.walk import Walk


def move(landscape: Landscape, walk: Walk, core: Indices, shots: Bits, counts: Indices) -> Walk:
    """To the shot of least weighted energy, if it is no worse than the point. Each shot came `counts` times."""
    point, weights = walk.point, walk.weights
    energy = landscape.energy(point, core, weights)
    walk = _with_best(landscape, walk, core, energy, shots, counts)

    here = point[core][None]
    energies = energy(shots) + landscape.continuous_costs(point, core, shots, weights)
    (level,) = energy(here) + landscape.continuous_costs(point, core, here, weights)
    rounding = 10 * landscape.model.tolerance + 1e-12 * abs(level)
    if energies.min() > level + rounding:
        return walk

    # Among equals the farthest is taken, so that the point drifts across plateaus.
    ties = shots[energies <= energies.min() + rounding]
    farthest = ties[(ties != here).sum(axis=1).argmax()]
    return replace(walk, point=lifted(point, core, farthest))


def _with_best(landscape: Landscape, walk: Walk, core: Indices, energy: Energy, shots: Bits, counts: Indices) -> Walk:
    """Shots are sifted on the core's own rows, and a new best is checked on the original problem."""
    problem, rounding = landscape.problem, landscape.model.tolerance
    values = landscape.values(walk.point, core, energy, shots)
    feasible = np.isfinite(values)

    better = int((values > walk.value + rounding).sum())
    for index in np.argsort(-values, kind="stable")[:better]:
        whole = lifted(walk.point, core, shots[[index]])
        if problem.feasible(whole)[0]:
            walk = replace(walk, best=whole[0], value=float(problem.values(whole)[0]), hits=0)
            break
        feasible[index] = False

    hits = feasible & (values >= walk.value - rounding)
    return replace(
        walk,
        hits=walk.hits + int(counts[hits].sum()),
        feasible=walk.feasible + int(counts[feasible].sum()),
        shots=walk.shots + int(counts.sum()),
    )
