"""Small functions of earlier releases, each in terms of what replaced it."""

from collections.abc import Callable
from dataclasses import replace
from math import isnan

import numpy as np

from slackfree.backends import Backend
from slackfree.backends.noisy import Noisy
from slackfree.basics import BACKENDS, Bits, Fixing, Mask, Matrix, Settings, Vector, split_backend
from slackfree.circuits import Circuit
from slackfree.devices import TYPICAL_COUPLER_ERROR, Chip, Errors, Layout
from slackfree.devices.noise import qubit_rates
from slackfree.duals import Dual
from slackfree.encode import Encoded, Energy, Phase, Recipe
from slackfree.encode.slack import squared_equalities
from slackfree.problems import IndependentSet, Knapsack, Problem, Rows, Tsp
from slackfree.problems.recipe import MIXED
from slackfree.problems.tsp.positions import position_model
from slackfree.reduce import Reduction
from slackfree.report.statistics.intervals import tries_for_99
from slackfree.solvers import solver_of
from slackfree.train import Fit, Task, Trained, build_circuit, rows_held_in
from slackfree.train.annealing.feedback import MAX_BOOST, Feedback
from slackfree.train.contract import Ansatz
from slackfree.train.variational.ansatz import engine_ansatz
from slackfree.train.variational.gradient_free import train_ansatz

Opener = Callable[[str], Backend]
RECIPES = {"mixed": MIXED} | {kind.kind: kind.recipe for kind in (Knapsack, IndependentSet, Tsp)}
best_score = property(lambda population: population.best_rank)


def check_backend(name: str) -> None:
    BACKENDS.check(split_backend(name)[0])


def shots_for_99(chance: float) -> str:
    return "" if isnan(chance) or chance == 0 else f"{tries_for_99(chance):.0f}"


def position_energy(distances: Matrix, penalty: float) -> Energy:
    model, weights = position_model(distances)
    return Energy.of(model, squares=penalty * weights)


def cluster_rows(tsp: Tsp, multipliers: Vector, fixing: Fixing) -> tuple[Rows, Vector] | None:
    return tsp.hidden_rows(multipliers, fixing)


def slack_energy(self: Problem, penalty: float) -> Energy:
    return squared_equalities(self, penalty)


def held_rows(energy: Energy, settings: Settings, links: Mask | None = None) -> Rows | None:
    return rows_held_in(solver_of(settings.solver), energy, settings, links)


def train_encoded(
    problem: Problem, dual: Dual | None, reduction: Reduction, encoded: Encoded, settings: Settings, chip: Chip | None,
    recipe: Recipe,
) -> Trained:  # fmt: skip
    return build_circuit(solver_of(settings.solver), problem, dual, reduction, encoded, settings, chip, recipe)


def cobyla(task: Task, shape: tuple[int, int], build: Callable[[Matrix], Circuit]) -> Fit:
    return _by_cobyla(task, Ansatz(lambda angles: build(angles.reshape(shape)), shape[0] * shape[1]))


def cold_chain(task: Task) -> Fit:
    return _by_cobyla(task, engine_ansatz(task, None))


def _by_cobyla(task: Task, ansatz: Ansatz) -> Fit:
    return train_ansatz(replace(task, settings=task.settings.model_copy(update={"optimizer": "cobyla"})), ansatz)


def energies_of(energy: Energy, bits: Bits) -> Matrix:
    return energy.of_blocks(bits.reshape(-1, *bits.shape[2:])).reshape(len(bits), -1)


def nudge(self: Feedback, broken: Matrix, residuals: Matrix, phase: Phase) -> None:
    """Here `broken` is how often each circuit breaks each row."""
    boosts = 1 + (self.boosts * (1 + phase.growth * broken) - 1) * (1 - phase.decay)
    self.follow(broken > 0, residuals, phase)
    self.boosts = np.minimum(boosts, MAX_BOOST)
    self.refresh()


def rates(self: Noisy, layout: Layout) -> tuple[Vector, Vector, Vector]:
    """The chance of a Pauli error after each qubit's RY and each link's CZ, and of each misread."""
    chip, path = self.chip, layout.physical
    qubits = [chip.qubits[qubit] if chip else Errors() for qubit in path]
    couplers = np.full(len(layout.links), TYPICAL_COUPLER_ERROR)
    if chip:
        for link in np.flatnonzero(layout.links):
            first, second = sorted(path[link : link + 2])
            couplers[link] = 1 - (1 - chip.couplers[first, second]) ** chip.gates_per_cz
    single, readout = qubit_rates(qubits, self.factor)
    return single, 1.25 * self.factor * couplers, readout
