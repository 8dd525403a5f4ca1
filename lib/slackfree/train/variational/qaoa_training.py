"""QAOA's angles: the best of a few annealing-like ramps, and then Adam on a CVaR, with adjoint gradients."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from slackfree.basics import Bits, Matrix, Vector, time_is_up
from slackfree.circuits import Qaoa, Simulator, measure
from slackfree.circuits.statevector_kernels import capped_mean
from slackfree.encode import Energy
from slackfree.problems import to_bits
from slackfree.train.contract import Task


@dataclass(frozen=True)
class Effort:
    trainings: int
    """Feedback moves the weights between them."""
    steps: int
    gammas: tuple[float, ...]
    """The largest angles of the ramps that are tried first. `γ` is over the spread of the warm start's phases."""
    betas: tuple[float, ...]


SMALL = 20
"""Above this many qubits, a step takes seconds."""
THOROUGH = Effort(trainings=3, steps=40, gammas=(0.5, 1, 2, 4, 8), betas=(0.3, 0.8))
BRIEF = Effort(trainings=1, steps=10, gammas=(1, 3), betas=(0.5,))
SHOTS = 2000
"""Drawn at each step to place the CVaR's quantile."""
GAMMA_PACE, BETA_PACE = 0.1, 0.05
"""Adam's first step: a share of the ramp's largest `γ`, and radians of `β`. Both fall evenly to zero."""


@dataclass(frozen=True, eq=False)
class Attempt:
    circuit: Qaoa
    energy: Energy
    loss: float
    best_shot: Bits
    """`(1, qubits)`"""


class QaoaTraining:
    """A state takes much of the memory, so only one is kept at a time."""

    def __init__(self, task: Task) -> None:
        self.task, self.random = task, task.random()
        self.effort = THOROUGH if task.energy.qubits <= SMALL else BRIEF
        self.steps = self.effort.steps if task.settings.steps is None else task.settings.steps
        self.tilts = 2 * np.arcsin(np.sqrt(task.warm))
        self.evaluations = 0
        self.curve: list[tuple[int, float]] = []

    def train(self, energy: Energy, hinge_costs: Vector | None) -> Attempt:
        """The loss is on the `hinge_costs` of the basis states, or else on the phase's own."""
        qubo = energy.to_qubo()
        simulator = Simulator(self.tilts, qubo.diagonal())
        costs = simulator.diagonal if hinge_costs is None else simulator.padded(hinge_costs)
        self.evaluations += 1 << energy.qubits

        angles = np.zeros((self.task.settings.depth, 2))
        loss, spread = self._warm_start(simulator, costs)
        if len(angles) and self.steps:
            units = np.array([1 / spread, 1.0])
            loss, angles = self._best_ramp(simulator, costs, units)
            loss, angles = self._descend(simulator, costs, units, loss, angles)

        found = measure(simulator.state(angles), SHOTS, self.random)
        best_shot = to_bits(found[[simulator.diagonal[found].argmin()]], energy.qubits)
        return Attempt(Qaoa(qubo, self.tilts, angles), energy, loss, best_shot)

    def _warm_start(self, simulator: Simulator, costs: Vector) -> tuple[float, float]:
        """Its loss, and the spread of its phases."""
        state = simulator.state(np.zeros((0, 2)))
        spread = float(simulator.diagonal[measure(state, SHOTS, self.random)].std())
        loss, _ = self._loss(state, costs)
        return loss, spread or 1.0

    def _best_ramp(self, simulator: Simulator, costs: Vector, units: Vector) -> tuple[float, Matrix]:
        depth = self.task.settings.depth
        shares = (np.arange(depth) + 0.5) / depth
        largest = product(self.effort.gammas, self.effort.betas)
        ramps = [units * np.column_stack([gamma * shares, beta * (1 - shares)]) for gamma, beta in largest]
        losses = []
        for angles in ramps:
            losses.append(self._loss(simulator.state(angles), costs)[0])
            if time_is_up():
                break
        return min(losses), ramps[int(np.argmin(losses))]

    def _descend(
        self, simulator: Simulator, costs: Vector, units: Vector, lowest: float, best: Matrix
    ) -> tuple[float, Matrix]:
        angles, adam = best, Adam(best.shape)
        pace = np.array([GAMMA_PACE * best[:, 0].max(), BETA_PACE])
        for step in range(self.steps):
            if time_is_up():
                break
            state = simulator.state(angles)
            loss, quantile = self._loss(state, costs)
            self.curve.append((self.evaluations, loss))
            if loss < lowest:
                lowest, best = loss, angles
            gradient = simulator.gradient(angles, state, costs, quantile) * units
            del state
            direction = adam.direction(gradient / (np.abs(gradient).max() or 1))
            angles = angles - pace * (1 - step / self.steps) * direction
        return lowest, best

    def _loss(self, state: Matrix, costs: Vector) -> tuple[float, float]:
        """`CVaR = q + E[min(cost - q, 0)] / α` at the quantile `q`, which is also returned."""
        self.evaluations += SHOTS
        drawn = np.sort(costs[measure(state, SHOTS, self.random)])
        # If the best state already fills the tail, the next level up keeps the gradient alive.
        index = max(round(self.task.cvar * SHOTS) - 1, int(np.searchsorted(drawn, drawn[0], side="right")))
        quantile = float(drawn[min(index, SHOTS - 1)])
        share = max(self.task.cvar, float(np.mean(drawn < quantile)))
        return quantile + (capped_mean(state, costs, quantile) - quantile) / share, quantile


class Adam:
    """After Kingma and Ba (2015)."""

    def __init__(self, shape: tuple[int, ...], momentum: float = 0.7, memory: float = 0.95) -> None:
        self.mean, self.square = np.zeros(shape), np.zeros(shape)
        self.momentum, self.memory, self.steps = momentum, memory, 0

    def direction(self, gradient: Matrix) -> Matrix:
        """The step to subtract, for a rate of one."""
        self.steps += 1
        self.mean += (1 - self.momentum) * (gradient - self.mean)
        self.square += (1 - self.memory) * (gradient**2 - self.square)
        return np.asarray(self.mean / (np.sqrt(self.square / (1 - self.memory**self.steps)) + 1e-8))
