"""QAOA from the warm start, trained on a state vector."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil

from slackfree.basics import Bits, QubitLimit, Vector, time_is_up
from slackfree.circuits import Circuit, Qaoa
from slackfree.encode import Energy
from slackfree.problems import to_bits
from slackfree.solvers.solver import Solver
from slackfree.train.annealing.feedback import Feedback
from slackfree.train.best_sample import BestSample
from slackfree.train.contract import Ansatz, Fit, Task
from slackfree.train.spectrum import spectrum
from slackfree.train.variational.gradient_free import train_ansatz
from slackfree.train.variational.own_circuits import as_layers, with_own_mixer
from slackfree.train.variational.qaoa_training import QaoaTraining

BYTES_PER_STATE = 48
"""The state, its adjoint, the phase diagonal and the costs."""
CVAR = 0.02
FIRST_RAMP = 0.5
"""The largest angles that an optimiser without gradients starts from. At zero it would sit on a saddle."""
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
    """The phase operator is always a QUBO. Under the hinge or a user's penalty, the loss is still their own."""
    qubits, most = task.energy.qubits, most_qubits()
    if qubits > most:
        raise QubitLimit(
            f"QAOA's state vector holds {most} qubits in this memory, not {qubits:,}; try --qubits {min(most, 20)}."
        )
    task = replace(task, recipe=replace(task.recipe, cvar=CVAR))
    return _by_gradient(task) if task.settings.optimizer == "gradient" else train_ansatz(task, _ansatz(task))


def _ansatz(task: Task) -> Ansatz:
    """The optimiser's `γ` is over the mean field, so that all its angles are of one size. COBYLA has no warm start."""
    settings, qubo = task.settings, task.qubo().to_qubo()
    _, fields, _ = qubo.ising()
    units = np.array([1 / (np.abs(fields).mean() or 1.0), 1.0])
    tilts = np.full(len(fields), np.pi / 2) if settings.optimizer == "cobyla" else 2 * np.arcsin(np.sqrt(task.warm))

    def build(angles: Vector) -> Circuit:
        layers = angles.reshape(-1, 2) * units
        return with_own_mixer(qubo, tilts, layers, settings) if settings.mixer else Qaoa(qubo, tilts, layers)

    shares = (np.arange(settings.depth) + 0.5) / max(settings.depth, 1)
    ramp = FIRST_RAMP * np.column_stack([shares, 1 - shares])
    return Ansatz(build, ramp.size, ramp.ravel(), as_layers(np.tile(units, settings.depth)).ravel())


def _by_gradient(task: Task) -> Fit:
    energy = task.energy.explicit
    hinge_costs = None if energy.is_qubo else _tabulate(energy if energy.penalty else energy.stiffened())
    # Training tabulates every state, so it has seen the best of them all.
    seen = BestSample(task)
    stiff_costs = _tabulate(task.stiff.explicit) if hinge_costs is None or energy.penalty else hinge_costs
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


QAOA = Solver(
    qaoa,
    trains=True,
    takes=("mixer", "angles", "penalty", "train_on"),
    quick_to_sample=False,
    widest=most_qubits,
    reports_seen=True,
)
