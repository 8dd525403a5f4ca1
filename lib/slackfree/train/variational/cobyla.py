"""The conventional variational loop, for comparison: no gradients and no warm start."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize

from slackfree.basics import Matrix, Vector
from slackfree.circuits import Chain, Circuit, Conserving, Groups
from slackfree.train.best_sample import Seen
from slackfree.train.contract import Fit, Task

STEPS = 200
SHOTS = 1024


def cold_start(task: Task, groups: Groups | None) -> Fit:
    if groups is not None:
        return cobyla(task, (1, task.energy.qubits), lambda angles: Conserving(angles, groups))
    return cobyla(task, (task.settings.depth + 1, task.energy.qubits), lambda angles: Chain(angles, task.links))


def cobyla(task: Task, shape: tuple[int, int], build: Callable[[Matrix], Circuit]) -> Fit:
    """COBYLA on a sampled CVaR, from uniformly random angles."""
    random, curve, seen = task.random(), list[tuple[int, float]](), Seen(task)

    def loss(angles: Vector) -> float:
        shots = build(angles.reshape(shape)).sample(SHOTS, random)
        seen.offer(shots)
        energies = np.sort(task.energy(shots))
        curve.append(((len(curve) + 1) * SHOTS, float(energies[: max(1, round(task.cvar * SHOTS))].mean())))
        return curve[-1][1]

    angles = random.uniform(-np.pi, np.pi, shape).ravel()
    steps = STEPS if task.settings.steps is None else task.settings.steps
    if steps and len(angles):
        # COBYLA spends one evaluation on each angle before it can take a step.
        angles = minimize(loss, angles, method="COBYLA", options={"maxiter": max(steps, len(angles) + 2)}).x
    return Fit(build(angles.reshape(shape)), task.energy, len(curve) * SHOTS, curve, seen.point)
