"""Training QAOA on a CVaR, with adjoint gradients."""

from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import psutil

from slackfree.basics import Bits, Matrix, QubitLimit, Solver, Vector
from slackfree.circuits import Qaoa, Simulator, measure
from slackfree.circuits.statevector_kernels import capped_mean
from slackfree.encode import Energy
from slackfree.problems import to_bits
from slackfree.train.annealing.feedback import Feedback
from slackfree.train.best_sample import Seen
from slackfree.train.contract import Fit, Task
from slackfree.train.spectrum import spectrum
from slackfree.train.variational.adam import Adam

BYTES_PER_STATE = 48
"""The state, its adjoint, the phase diagonal and the costs."""
CVAR = 0.02
SHOTS = 2000
"""Drawn at each step to place the CVaR's quantile."""
SMALL = 20
"""Above this many qubits, training takes one round of fewer steps."""


def most_qubits() -> int:
    """What a quarter of the memory holds, which leaves room for other workers."""
    memory = psutil.virtual_memory().total
    container = Path("/sys/fs/cgroup/memory.max")
    if container.exists() and (stated := container.read_text().strip()).isdigit():
        memory = min(memory, int(stated))
    return (memory // 4 // BYTES_PER_STATE).bit_length() - 1


def qaoa(task: Task) -> Fit:
    """The phase operator is always a QUBO. Under the hinge encoding, the loss is still the hinge's."""
    qubits, settings = task.energy.qubits, task.settings
    if qubits > (most := most_qubits()):
        raise QubitLimit(
            f"QAOA's state vector holds {most} qubits in this memory, not {qubits:,}; try --qubits {min(most, 20)}."
        )
    task = replace(task, recipe=replace(task.recipe, cvar=CVAR))
    if settings.optimizer == "cobyla":
        from slackfree.train.variational.cobyla import cobyla

        qubo, upright = task.qubo().to_qubo(), np.full(qubits, np.pi / 2)
        scale = np.array([1 / (np.abs(qubo.ising()[1]).mean() or 1.0), 1.0])
        return cobyla(task, (settings.depth, 2), lambda angles: Qaoa(qubo, upright, angles * scale))
    feedback, fits = Feedback(replace(task, energy=task.qubo()), 1), []
    hinge_costs = None if task.energy.is_qubo else _tabulate(task.energy.stiffened())
    training, seen = _Training(task), Seen(task)
    # Training tabulates every state, so it has seen the best of them all.
    stiff = replace(task.energy, connectivity=task.connectivity).stiffened()
    seen.offer(_lowest_states(_tabulate(stiff) if hinge_costs is None else hinge_costs, qubits))
    for _ in range(3 if settings.uses_feedback and qubits <= SMALL else 1):
        energy = feedback.mean_energy()
        fits.append((*training.round(energy, hinge_costs), energy))
        before = feedback.weights
        for _ in range(3):
            feedback.update(training.best_shot)
        if np.array_equal(before, feedback.weights):
            break
    # Only the hinge's losses compare across rounds.
    _, circuit, energy = fits[-1] if hinge_costs is None else min(fits, key=lambda fit: fit[0])
    return Fit(circuit, energy, training.evaluations, training.curve, seen.point)


def _tabulate(energy: Energy) -> Vector:
    costs = np.empty(1 << energy.qubits)
    for start, energies in spectrum(energy):
        costs[start : start + len(energies)] = energies
    return costs


def _lowest_states(costs: Vector, qubits: int) -> Bits:
    """The lowest of each of many slices, since with slack bits the lowest energy need not be the best solution."""
    slices = costs.reshape(min(len(costs), 1024), -1)
    return to_bits(slices.argmin(axis=1) + slices.shape[1] * np.arange(len(slices)), qubits)


class _Training:
    def __init__(self, task: Task) -> None:
        self.task, self.random = task, task.random()
        self.tilts = 2 * np.arcsin(np.sqrt(task.warm))
        self.evaluations = 0
        self.curve: list[tuple[int, float]] = []

    def round(self, energy: Energy, hinge_costs: Vector | None) -> tuple[float, Qaoa]:
        """The best of a few annealing-like ramps, then Adam. Returns the lowest loss, and its circuit."""
        task, qubo, depth = self.task, energy.to_qubo(), self.task.settings.depth
        simulator = Simulator(self.tilts, qubo.diagonal())
        costs = simulator.diagonal if hinge_costs is None else simulator.padded(hinge_costs)
        self.evaluations += 1 << energy.qubits
        small = energy.qubits <= SMALL
        steps = (40 if small else 10) if task.settings.steps is None else task.settings.steps
        best = np.zeros((depth, 2))
        state = simulator.state(best[:0])
        # γ is measured against the spread of the phases in the warm start.
        spread = float(simulator.diagonal[measure(state, SHOTS, self.random)].std()) or 1.0
        lowest, _ = self._loss(state, costs)
        if depth and steps:
            ramp, units = (np.arange(depth) + 0.5) / depth, np.array([1 / spread, 1.0])
            for gamma, beta in product((0.5, 1, 2, 4, 8) if small else (1, 3), (0.3, 0.8) if small else (0.5,)):
                angles = units * np.stack([gamma * ramp, beta * (1 - ramp)], axis=1)
                if (loss := self._loss(simulator.state(angles), costs)[0]) < lowest or not best.any():
                    lowest, best = loss, angles
            angles, adam = best, Adam(best.shape)
            pace = np.array([0.1 * best[:, 0].max(), 0.05])
            for step in range(steps):
                del state
                state = simulator.state(angles)
                loss, quantile = self._loss(state, costs)
                self.curve.append((self.evaluations, loss))
                lowest, best = min((lowest, best), (loss, angles), key=lambda pair: pair[0])
                gradient = simulator.gradient(angles, state, costs, quantile) * units
                angles = angles - pace * (1 - step / steps) * adam.direction(gradient / (np.abs(gradient).max() or 1))
        del state
        found = measure(simulator.state(best), SHOTS, self.random)
        self.best_shot = to_bits(found[[simulator.diagonal[found].argmin()]], energy.qubits)
        return lowest, Qaoa(qubo, self.tilts, best)

    def _loss(self, state: Matrix, costs: Vector) -> tuple[float, float]:
        """`CVaR = q + E[min(cost - q, 0)] / α` at the quantile `q`, which is also returned."""
        self.evaluations += SHOTS
        drawn = np.sort(costs[measure(state, SHOTS, self.random)])
        # If the best state already fills the tail, the next level up keeps the gradient alive.
        index = max(round(self.task.cvar * SHOTS) - 1, int(np.searchsorted(drawn, drawn[0], side="right")))
        quantile = float(drawn[min(index, SHOTS - 1)])
        share = max(self.task.cvar, float(np.mean(drawn < quantile)))
        return quantile + (capped_mean(state, costs, quantile) - quantile) / share, quantile


QAOA = Solver(qaoa, quick_to_sample=False, widest=most_qubits)
