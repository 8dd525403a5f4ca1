"""The first phase, which is classical annealing: its log-odds become the angles of the last layer."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from slackfree.basics import Matrix, time_is_up
from slackfree.circuits import Groups
from slackfree.encode import Phase
from slackfree.train.annealing.annealer import Annealer
from slackfree.train.annealing.feedback import Feedback
from slackfree.train.variational.population import Population, independent_angles
from slackfree.train.variational.settling import SETTLING, settle


@dataclass(frozen=True)
class Coolings:
    """Unless the user counts the steps, each cooling takes twice as many as the last, until the answer is plain."""

    first_steps: int = 24
    """For 100 qubits or more."""
    quorum: float = 0.3
    """The share of the restarts that must have reached the same best energy."""
    stalls_with_held_rows: int = 1
    """Coolings in a row that may bring nothing better, where equalities are held…"""
    stalls_if_simple: int = 3
    """…and on a graph or in a round. Elsewhere all the steps are taken."""


COOLINGS = Coolings()


def pretrain(population: Population, feedback: Feedback, phase: Phase, steps: int) -> tuple[Matrix, bool]:
    """Returns each restart's chances of 1, and whether the best circuit holds an answer that they agree on."""
    task = population.task
    annealer = Annealer(feedback, population.groups or Groups.loose(task.energy.qubits), population.random)
    agreed = False
    if task.settings.steps is None and task.judge:
        agreed = _cool_until_agreed(annealer, population, phase, steps)
    elif steps:
        annealer.anneal(phase, steps)
    population.curve += [(population.evaluations + spent, loss) for spent, loss in annealer.curve]
    population.evaluations += annealer.evaluations
    population.annealing_evaluations += annealer.evaluations
    population.seen_by_annealing.offer(annealer.feasible_shots)
    if task.judge is None:
        return expit(annealer.log_odds), False

    chances = expit(annealer.kept)
    angles = independent_angles(chances, population.depth)
    population.checkpoint(angles, population.draw(angles), task.judge)
    if not task.energy.is_explicit:
        # The annealer has seen only part of the energy, so its answer is no more than a start.
        return chances, False
    leaders = angles[np.arange(SETTLING.circuits - 1) % len(angles)]
    settle(population, np.concatenate([leaders, population.best[None]]))
    return chances, agreed and population.matches(annealer.energies)


def _cool_until_agreed(annealer: Annealer, population: Population, phase: Phase, steps_left: int) -> bool:
    task = population.task
    most_stalls = _most_stalls(annealer)
    steps, stalls = task.steps(replace(phase, steps=COOLINGS.first_steps)), 0
    while steps_left and not time_is_up():
        if 2 * steps > steps_left:
            steps = steps_left
        before = annealer.energies.min()
        annealer.anneal(phase, steps)
        steps_left -= steps
        steps *= 2

        improved = annealer.energies.min() < before - task.tie
        stalls = stalls + 1 if population.has_answer and not improved else 0
        # Where the next phase has little to add, a best that slower cooling has not bettered needs fewer witnesses.
        quorum = COOLINGS.quorum if most_stalls is None else COOLINGS.quorum / (1 + stalls)
        if population.agrees(annealer.energies, quorum):
            return True
        if most_stalls is not None and stalls >= most_stalls:
            break
    return False


def _most_stalls(annealer: Annealer) -> int | None:
    task = annealer.task
    if annealer.groups.bound.any():
        return COOLINGS.stalls_with_held_rows
    if task.ranking or task.energy.model.rows.packing.all():
        return COOLINGS.stalls_if_simple
    return None
