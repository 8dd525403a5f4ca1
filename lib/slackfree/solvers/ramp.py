"""The ramp: warm-started QAOA on a fixed schedule, on as many cores as the chip holds."""

import numpy as np
from scipy.special import logit

from slackfree.backends import Backend
from slackfree.problems import Problem
from slackfree.solvers.solver import Solver
from slackfree.strategy.cores.parallel import ParallelCores
from slackfree.strategy.cores.ramp_core import budget_on
from slackfree.train import Fit, Task
from slackfree.train.schedules.budget import layers_for
from slackfree.train.schedules.core_model import CoreModel, held_equalities, kind_of
from slackfree.train.schedules.ramp import ramp_for, twin_for


def ramp(task: Task) -> Fit:
    layers = task.settings.depth
    if task.core is not None:
        # In rounds the twin has a walk of its own, and so other cores.
        return Fit(ramp_for(task.core, layers, task.core.couplings), task.energy, 0)
    core = _read_back(task)
    return Fit(ramp_for(core, layers), task.energy, 0, twin=twin_for(core, layers))


def _read_back(task: Task) -> CoreModel:
    """For an export or a baseline, the reduced costs are read from the warm start."""
    energy = task.energy.explicit
    gains = task.recipe.softness * task.unit * logit(task.warm)
    # A hinge is its multiplier with a markup, and a little more.
    multipliers = np.where(energy.model.rows.equal, energy.prices, energy.hinges / task.recipe.markup)
    return CoreModel(energy, kind_of(energy.model), multipliers, gains, task.unit)


def _layers(problem: Problem, backend: Backend) -> int:
    kind = "general" if problem.is_mixed else kind_of(problem.model)
    return layers_for(kind, budget_on(backend, ParallelCores.size))


RAMP = Solver(
    ramp,
    cores=ParallelCores(),
    groups=lambda energy, settings, links: held_equalities(energy),
    has_twin=True,
    depth=_layers,
    whole=lambda backend: ParallelCores.size,
    budget=ParallelCores.size,
)
