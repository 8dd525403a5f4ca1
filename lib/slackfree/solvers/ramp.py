"""The ramp: warm-started QAOA on a fixed schedule, on as many cores as the chip holds."""

from dataclasses import replace

import numpy as np
from scipy.special import logit

from slackfree.backends import Backend
from slackfree.basics import Settings
from slackfree.circuits import Circuit, Ramp
from slackfree.problems import Problem
from slackfree.solvers.solver import Solver
from slackfree.strategy.cores.parallel import ParallelCores
from slackfree.strategy.cores.ramp_core import budget_on
from slackfree.train import Fit, Task
from slackfree.train.schedules.budget import layers_for
from slackfree.train.schedules.core_model import CoreModel, held_equalities, kind_of
from slackfree.train.schedules.ramp import ramp_for, twin_for
from slackfree.train.variational.own_circuits import as_layers, with_own_mixer


def ramp(task: Task) -> Fit:
    layers = task.settings.depth
    if task.core is not None:
        # In rounds the twin has a walk of its own, and so other cores.
        return Fit(_as_asked(ramp_for(task.core, layers, task.core.couplings), task.settings), task.energy, 0)
    core = _read_back(task)
    return Fit(_as_asked(ramp_for(core, layers), task.settings), task.energy, 0, twin=twin_for(core, layers))


def _as_asked(circuit: Ramp, settings: Settings) -> Circuit:
    """With the user's own angles and mixer."""
    if (given := settings.given_angles) is not None:
        circuit = replace(circuit, angles=as_layers(given))
    return with_own_mixer(circuit.qubo, circuit.tilts, circuit.angles, settings) if settings.mixer else circuit


def _read_back(task: Task) -> CoreModel:
    """For an export or a baseline, the reduced costs are read from the warm start."""
    energy = task.energy.explicit
    gains = task.recipe.softness * task.unit * logit(task.warm)
    # A hinge is its multiplier with a markup, and a little more.
    multipliers = np.where(energy.model.rows.equal, energy.prices, energy.hinges / task.recipe.markup)
    return CoreModel(energy, kind_of(energy.model), multipliers, gains, task.unit, holds_rows=not task.settings.mixer)


def _layers(problem: Problem, backend: Backend) -> int:
    kind = "general" if problem.is_mixed else kind_of(problem.model)
    return layers_for(kind, budget_on(backend, ParallelCores.size))


RAMP = Solver(
    ramp,
    cores=ParallelCores(),
    groups=lambda energy, settings, links: None if settings.mixer else held_equalities(energy),
    takes=("mixer", "angles"),
    has_twin=True,
    depth=_layers,
    whole=lambda backend: ParallelCores.size,
    budget=ParallelCores.size,
)
