"""The conventional variational loop: an optimiser that is told only each circuit's energy, as its shots show it."""

import numpy as np

from slackfree.basics import InputError, Matrix, Vector, counted, time_is_up
from slackfree.train.best_sample import BestSample
from slackfree.train.contract import Ansatz, Fit, Task, Training
from slackfree.train.variational.optimizers import minimise

STEPS = 200
SHOTS = 1024
"""For each energy, on the simulator."""


class _Enough(BaseException):
    """It passes through the optimiser, even through one that catches its own errors."""


def train_ansatz(task: Task, ansatz: Ansatz) -> Fit:
    """On the simulator. For a device the fit is untrained, and carries what the rounds need to train it."""
    random = task.random()
    start = _first_angles(task, ansatz, random)
    # Without feedback it cannot follow new cuts, so it keeps to the energy's terms.
    training = Training(ansatz.build, start, task.energy.explicit, task.cvar)
    if task.settings.trains_on_device:
        return Fit(ansatz.build(start), task.energy, 0, training=training)

    settings, seen = task.settings, BestSample(task)
    steps = STEPS if settings.steps is None else settings.steps
    tried: list[tuple[float, Vector]] = []
    steps_taken = 0

    def energies(points: Matrix) -> Vector:
        nonlocal steps_taken
        # COBYLA spends a step on each angle before it can move, and a user's optimiser has its own limit.
        if tried and (time_is_up() or (steps_taken == settings.steps and settings.optimizer != "cobyla")):
            raise _Enough
        steps_taken += 1
        for angles in points:
            shots = ansatz.build(angles).sample(SHOTS, random)[:, : task.energy.qubits]
            seen.offer(shots)
            tried.append((training.loss(shots), angles))
        return np.array([loss for loss, _ in tried[-len(points) :]])

    try:
        angles = minimise(settings, energies, start, steps) if steps and len(start) else start
    except _Enough:
        _, angles = min(tried, key=lambda pair: pair[0])
    curve = [(number * SHOTS, loss) for number, (loss, _) in enumerate(tried, 1)]
    return Fit(ansatz.build(angles), task.energy, len(tried) * SHOTS, curve, seen.point)


def _first_angles(task: Task, ansatz: Ansatz, random: np.random.Generator) -> Vector:
    """The user's, or else the warm start's. Where there are neither, and for COBYLA, they are drawn at random."""
    if (given := task.settings.given_angles) is not None:
        if len(given) != ansatz.size:
            raise InputError(f"--angles has {counted(len(given), 'number')}, and the circuit takes {ansatz.size:,}.")
        return np.asarray(given / ansatz.units)
    if ansatz.warm is None or task.settings.optimizer == "cobyla":
        return random.uniform(-np.pi, np.pi, ansatz.size)
    return ansatz.warm
