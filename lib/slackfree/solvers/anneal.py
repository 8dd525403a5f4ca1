"""A yardstick: annealing on the same energy, with the VQE's restarts and feedback, and no fewer evaluations."""

from dataclasses import dataclass, replace
from itertools import pairwise
from math import ceil

import numpy as np

from slackfree.basics import time_is_up
from slackfree.circuits import Groups, Point
from slackfree.encode import Phase
from slackfree.solvers.solver import Solver
from slackfree.solvers.vqe import planned_evaluations
from slackfree.train.annealing.annealer import FROZEN, SWEEPS, Annealer, Tuning
from slackfree.train.annealing.conflicts import conflict_rows, with_conflicts_as_couplings
from slackfree.train.annealing.feedback import Feedback
from slackfree.train.annealing.nearby import allows_compound_moves, anneal_by_moves
from slackfree.train.best_sample import BestSample
from slackfree.train.contract import Annealed, Fit, Task


@dataclass(frozen=True)
class Schedule:
    least_steps: int = 500
    """In all, unless the user counts them."""
    coolings: int = 4
    """Weights carry over from one to the next."""
    hottest: float = 0.5
    """The first heat, as a share of a mean profit, and at least one unit."""
    coldest: float = 0.1
    """In units."""
    growth: float = 0.1
    decay: float = 0.05
    """Of the weights, after each sweep."""
    looks: int = 30
    """How often in a cooling the restarts' shots are judged, where the annealer sees only part of the energy."""


SCHEDULE = Schedule()
ALIKE = Tuning(spread=(1.0, 5.0), log_odds=FROZEN)
"""The restarts differ in the pace of feedback alone, since each passes through every heat."""


def anneal(task: Task) -> Fit:
    """Single flips, cooled geometrically. The answer is the best state visited, ranked as circuits are."""
    if found := anneal_by_moves(task):
        annealed = found.annealed
        return Fit(Point(found.shot), task.energy, found.evaluations, [], annealed.seen, annealed, cuts=found.cuts)

    feedback = Feedback(_simplified(task), task.restarts)
    tuning = replace(ALIKE, width=min(ALIKE.width, task.restarts))
    annealer = Annealer(feedback, Groups.loose(task.energy.qubits), task.random(), tuning)
    seen, best, curve = BestSample(task), annealer.shots[:1], []
    for phase in _stages(task):
        annealer.anneal(phase, phase.steps)
        # A QUBO without feedback is never checked against the rows, so only its last states compete.
        pool = np.concatenate([best, annealer.best_shots, annealer.shots]) if task.judge else annealer.shots
        energies = (task.judge or task.energy)(pool)
        best = pool[[energies.argmin()]]
        seen.offer(pool)
        curve.append((annealer.evaluations, float(energies.min())))
        if task.settings.uses_feedback:
            annealer.take_in_cuts(annealer.shots)
        if time_is_up():
            break
    if feedback.seen.point is not None:
        seen.offer(feedback.seen.point[None])
    annealed = Annealed(annealer.evaluations, seen.point)
    return Fit(Point(best[0]), feedback.mean_energy(), annealer.evaluations, curve, seen.point, annealed)


def _stages(task: Task) -> list[Phase]:
    """The coolings, each cut into the stretches between two looks."""
    steps = ceil(planned_evaluations(task) / (task.restarts * SWEEPS * max(task.energy.qubits, 1)))
    if task.settings.steps is None:
        steps = max(steps, SCHEDULE.least_steps)
    coolings = min(SCHEDULE.coolings, steps)
    if not coolings:
        return []
    looks = 1 if task.energy.is_explicit else min(SCHEDULE.looks, steps // coolings)
    hottest = max(SCHEDULE.hottest * float(task.energy.model.stakes.mean()) / task.unit, 1.0)
    heats = np.geomspace(hottest, SCHEDULE.coldest, looks + 1)
    stage = Phase(ceil(steps / (coolings * looks)), 1.0, (0.0, 0.0), SCHEDULE.growth, SCHEDULE.decay)
    return [replace(stage, heat=pair) for pair in pairwise(heats)] * coolings


def _simplified(task: Task) -> Task:
    """On a graph, the weights that feedback would grope for are known."""
    energy, settings = task.energy, task.settings
    hinged = len(energy.hinges) > 0 and energy.hinges.all()
    if not (hinged and settings.uses_feedback and task.connectivity is None and conflict_rows(energy.model).all()):
        return task
    return replace(task, energy=with_conflicts_as_couplings(energy, settings.penalty), ranking=None)


ANNEAL = Solver(
    anneal,
    machine="classical",
    from_point=allows_compound_moves,
    budget=100,
    reports_seen=True,
    thread_safe=True,
    takes=(),
)
