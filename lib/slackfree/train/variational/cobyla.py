"""The conventional variational loop, for comparison: no gradients and no warm start."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize

from slackfree.basics import Matrix, Vector, time_is_up
from slackfree.circuits import Chain, Circuit, Conserving, Groups
from slackfree.train.best_sample import BestSample
from slackfree.train.contract import Fit, Task

STEPS = 200
SHOTS = 1024


def cold_start(task: Task, groups: Groups | None) -> Fit:
    if groups is not None:
        return cobyla(task, (1, task.energy.qubits), lambda angles: Conserving(angles, groups))
    return cobyla(task, (task.settings.depth + 1, task.energy.qubits), lambda angles: Chain(angles, task.links))


def cobyla(task: Task, shape: tuple[int, int], build: Callable[[Matrix], Circuit]) -> Fit:
    """COBYLA on a sampled CVaR, from uniformly random angles."""
    random, seen = task.random(), BestSample(task)
    curve: list[tuple[int, float]] = []
    tried: list[tuple[float, Vector]] = []

    def loss(angles: Vector) -> float:
        shots = build(angles.reshape(shape)).sample(SHOTS, random)
        seen.offer(shots)
        # Without feedback it cannot follow new cuts, so it keeps to the energy's terms.
        tail = np.sort(task.energy.explicit(shots))[: max(1, round(task.cvar * SHOTS))]
        curve.append(((len(curve) + 1) * SHOTS, float(tail.mean())))
        tried.append((float(tail.mean()), angles.copy()))
        if time_is_up():
            raise TimeoutError
        return float(tail.mean())

    angles = random.uniform(-np.pi, np.pi, shape).ravel()
    steps = STEPS if task.settings.steps is None else task.settings.steps
    if steps and len(angles):
        # COBYLA spends one evaluation on each angle before it can take a step.
        try:
            angles = minimize(loss, angles, method="COBYLA", options={"maxiter": max(steps, len(angles) + 2)}).x
        except TimeoutError:
            _, angles = min(tried, key=lambda pair: pair[0])
    return Fit(build(angles.reshape(shape)), task.energy, len(curve) * SHOTS, curve, seen.point)
