"""For a model on which HiGHS is weak: annealing against the clock, and then tabu search. It serves scoring alone."""

import time
from dataclasses import dataclass

import numpy as np

from slackfree.basics import Bits, Settings, time_is_up
from slackfree.circuits import Groups
from slackfree.encode import Energy, Phase, Recipe
from slackfree.problems import Model
from slackfree.reference.tabu import LONGEST, TabuSearch, size_of
from slackfree.train import Task
from slackfree.train.annealing.annealer import FROZEN, Annealer, Tuning
from slackfree.train.annealing.conflicts import with_conflicts_as_couplings
from slackfree.train.annealing.feedback import Feedback


@dataclass(frozen=True)
class Timetable:
    """A model too large for tabu search cools throughout."""

    cooling: float = 0.2
    """Any other does so for this share of the time…"""
    seconds_a_number: float = 1e-6
    """…and no longer than this for each number that as many sweeps as it has variables would visit."""
    descent: float = 0.25
    """The last share of the cooling is at zero heat."""
    looks: int = 100
    """At the clock, in the course of the annealing."""


TIMETABLE = Timetable()
PHASE = Phase(0, rate=1.0, heat=(0.5, 0.008), growth=0.1, decay=0.1)
"""Its heats are shares of what a typical flip changes."""
ONE_CHAIN = Tuning(log_odds=FROZEN, shuffled=False, width=1)
"""Such a model needs sweeps more than variety."""
LOWEST_WEIGHT = 0.1
"""A row's weight may fall to this share of its first one."""


def search(model: Model, seconds: float) -> Bits | None:
    """The best feasible point found. Compiling the kernels is not charged to it."""
    annealer, tabu = _annealer(model), TabuSearch(model)
    annealer.sweep(PHASE, np.array(PHASE.heat[:1]))
    started, work = time.monotonic(), size_of(model) * len(model.profits)
    cooling = seconds if work > LONGEST else min(TIMETABLE.cooling * seconds, TIMETABLE.seconds_a_number * work)
    _cool(annealer, (1 - TIMETABLE.descent) * cooling)
    tabu.descend_from(annealer.best_shots[0], started + cooling)
    tabu.run(started + seconds)
    return tabu.best


def _annealer(model: Model) -> Annealer:
    couplings = model.pairs + model.pairs.T
    unit = float(np.mean(np.sqrt(model.profits**2 + couplings.power(2).sum(axis=1)))) or 1.0
    first_weights = (float(model.stakes.mean()) or 1.0) / model.rows.mean_coefficients
    energy = with_conflicts_as_couplings(Energy.of(model, hinges=LOWEST_WEIGHT * first_weights))
    coins, no_links = np.full(energy.qubits, 0.5), np.zeros(0, dtype=bool)
    task = Task(energy, coins, unit, no_links, lambda shot: None, None, lambda: energy, Recipe(), Settings())
    feedback = Feedback(task, 1)
    feedback.boosts /= LOWEST_WEIGHT
    return Annealer(feedback, Groups.loose(energy.qubits), task.random(), ONE_CHAIN)


def _cool(annealer: Annealer, seconds: float) -> None:
    first, last = PHASE.heat
    started, share, sweeps = time.monotonic(), 0.0, 1
    while share < 1 and not time_is_up():
        annealer.sweep(PHASE, np.full(sweeps, first * (last / first) ** share))
        before, share = share, (time.monotonic() - started) / seconds
        if share - before < 0.5 / TIMETABLE.looks:
            sweeps *= 2
