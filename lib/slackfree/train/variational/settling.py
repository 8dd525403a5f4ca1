"""The last phase: no entropy bonus and a widening tail, until a circuit is sure enough to survive noise."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from slackfree.basics import Matrix, time_is_up
from slackfree.train.variational.population import Population


@dataclass(frozen=True)
class Settling:
    circuits: int = 4
    steps: int = 50
    least_steps: int = 5
    cvar: tuple[float, float] = (0.06, 0.95)
    """At the first step and the last."""
    rate: float = 0.3
    doubt: float = 0.1
    """It ends once fewer than this share of the best circuit's shots miss its answer."""


SETTLING = Settling()


def settle(population: Population, angles: Matrix) -> None:
    judge, energy = population.task.judge, population.task.energy
    if judge is None or (energy.is_qubo and len(energy.model.rows)):
        # The judge is not such a QUBO's own energy, so it may not train it.
        return
    population.start(angles, jitter=0.0)
    for step, cvar in enumerate(np.geomspace(*SETTLING.cvar, SETTLING.steps), 1):
        before = population.angles
        _, energies = population.step(partial(population.judged, judge), cvar, heat=0.0, rate=SETTLING.rate)
        lowest = population.keep(before, energies)
        sure = population.best_rank.doubt < SETTLING.doubt
        if step >= SETTLING.least_steps and sure and population.matches(lowest):
            return
        if step >= SETTLING.least_steps and time_is_up():
            return
