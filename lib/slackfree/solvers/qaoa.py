"""QAOA from the warm start, trained on a state vector."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil

from slackfree.basics import Bits, QubitLimit, Vector, time_is_up
from slackfree.circuits import Qaoa
from slackfree.encode import Energy
from slackfree.problems import to_bits
from slackfree.solvers.solver import Solver
from slackfree.train.annealing.feedback import Feedback
from slackfree.train.best_sample import BestSample
from slackfree.train.contract import Fit, Task
from slackfree.train.spectrum import spectrum
from slackfree.train.variational.qaoa_training import QaoaTraining

BYTES_PER_STATE = 48
"""The state, its adjoint, the phase diagonal and the costs."""
CVAR = 0.02
UPDATES = 3
"""Of the weights, after each training."""
SLICES = 1024
"""With slack bits the lowest energy need not be the best solution, so the lowest of so many slices are looked at."""


def most_qubits() -> int:
    """What a quarter of the memory holds, which leaves room for other workers."""
    memory = psutil.virtual_memory().total
    container = Path("/sys/fs/cgroup/memory.max")
    if container.exists() and (stated := container.read_text().strip()).isdigit():
        memory = min(memory, int(stated))
    return (memory // 4 // BYTES_PER_STATE).bit_length() - 1


def qaoa(task: Task) -> Fit:
    """The phase operator is always a QUBO. Under the hinge encoding, the loss is still the hinge's."""
    qubits, most = task.energy.qubits, most_qubits()
    if qubits > most:
        raise QubitLimit(
            f"QAOA's state vector holds {most} qubits in this memory, not {qubits:,}; try --qubits {min(most, 20)}."
        )
    task = replace(task, recipe=replace(task.recipe, cvar=CVAR))
    return _by_cobyla(task) if task.settings.optimizer == "cobyla" else _by_gradient(task)


def _by_cobyla(task: Task) -> Fit:
    from slackfree.train.variational.cobyla import cobyla

    qubo = task.qubo().to_qubo()
    _, fields, _ = qubo.ising()
    units = np.array([1 / (np.abs(fields).mean() or 1.0), 1.0])
    fair_coins = np.full(task.energy.qubits, np.pi / 2)
    return cobyla(task, (task.settings.depth, 2), lambda angles: Qaoa(qubo, fair_coins, angles * units))


def _by_gradient(task: Task) -> Fit:
    hinge_costs = None if task.energy.is_qubo else _tabulate(task.energy.explicit.stiffened())
    # Training tabulates every state, so it has seen the best of them all.
    seen = BestSample(task)
    stiff_costs = _tabulate(task.stiff.explicit) if hinge_costs is None else hinge_costs
    seen.offer(_lowest_states(stiff_costs, task.energy.qubits))

    feedback = Feedback(replace(task, energy=task.qubo()), 1)
    training, attempts = QaoaTraining(task), []
    for _ in range(training.effort.trainings if task.settings.uses_feedback else 1):
        attempt = training.train(feedback.mean_energy(), hinge_costs)
        attempts.append(attempt)
        before = feedback.weights
        for _ in range(UPDATES):
            feedback.update(attempt.best_shot)
        if np.array_equal(before, feedback.weights) or time_is_up():
            break

    # Only the hinge's losses compare from one training to the next.
    best = attempts[-1] if hinge_costs is None else min(attempts, key=lambda attempt: attempt.loss)
    return Fit(best.circuit, best.energy, training.evaluations, training.curve, seen.point)


def _tabulate(energy: Energy) -> Vector:
    costs = np.empty(1 << energy.qubits)
    for start, energies in spectrum(energy):
        costs[start : start + len(energies)] = energies
    return costs


def _lowest_states(costs: Vector, qubits: int) -> Bits:
    slices = costs.reshape(min(len(costs), SLICES), -1)
    return to_bits(slices.argmin(axis=1) + slices.shape[1] * np.arange(len(slices)), qubits)


QAOA = Solver(qaoa, trains=True, quick_to_sample=False, widest=most_qubits, reports_seen=True)
