"""The variational phase: every layer follows the gradient of the CVaR of the circuit's own shots."""

from dataclasses import dataclass

import numpy as np

from slackfree.basics import Bits, Matrix, Vector, time_is_up
from slackfree.encode import LANES
from slackfree.train.annealing.feedback import Feedback
from slackfree.train.variational.population import Population, independent_angles


@dataclass(frozen=True)
class Joint:
    jitter: float = 0.1
    """The noise on the first angles, in radians, which parts the restarts and wakes the inner layers."""
    most_doubt: float = 0.1
    """However few the qubits, none is forced to stay less sure than this."""
    interval: int = 5
    """Steps between two looks at the restarts, for checkpoints and for feedback."""
    patience: int = 5
    """It may end once one in so many of its steps has passed without a better circuit…"""
    quorum: float = 0.5
    """…if this share of the restarts agrees."""


JOINT = Joint()


def train_jointly(population: Population, feedback: Feedback, chances: Matrix) -> None:
    """From circuits that toss these coins, one row for each restart."""
    task = population.task
    population.start(independent_angles(chances, population.depth), JOINT.jitter)
    _descend(population, feedback)
    angles = population.angles
    population.checkpoint(angles, population.draw(angles), task.judge or feedback.mean_energy())


def _descend(population: Population, feedback: Feedback) -> None:
    task, margin = population.task, _margin(population)
    phase = task.recipe.joint
    steps = task.steps(phase)
    lowest, last_gain = np.full(task.restarts, np.inf), 0

    for step, heat in enumerate(task.unit * np.geomspace(*phase.heat, steps), 1):
        if time_is_up():
            return
        before = population.angles
        bits, energies = population.step(feedback.energies, task.cvar, heat, phase.rate)
        population.angles[:, -1] = population.angles[:, -1].clip(margin, np.pi - margin)
        if step % JOINT.interval == 1:
            population.record(energies)
        if step % JOINT.interval:
            continue

        if task.judge:
            record = population.best_rank.energy
            lowest = np.minimum(lowest, population.checkpoint(before, bits, task.judge))
            if population.best_rank.energy < record - task.tie:
                last_gain = step
            stalled = step - last_gain > steps / JOINT.patience and population.matches(lowest)
            if task.settings.steps is None and stalled and population.agrees(lowest, JOINT.quorum):
                return
        if task.settings.uses_feedback:
            feedback.update(_lowest_shots(bits, energies))


def _margin(population: Population) -> Vector:
    """How far the last layer's angles stay from the poles, so that the shots go on exploring."""
    task, groups = population.task, population.groups
    doubt = np.full(task.energy.qubits, min(JOINT.most_doubt, task.recipe.doubt / task.energy.qubits))
    if groups is not None:
        # To leave a held equality's choice, two coins must turn at once.
        doubt = np.where(groups.bound, np.sqrt(doubt) / 2, doubt)
    return np.asarray(2 * np.arcsin(np.sqrt(doubt)))


def _lowest_shots(bits: Bits, energies: Matrix) -> Bits:
    block, lane = np.divmod(energies.argmin(axis=1), LANES)
    return np.asarray(bits[np.arange(len(bits)), block, :, lane])
