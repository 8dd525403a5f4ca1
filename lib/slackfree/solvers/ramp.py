"""The ramp: warm-started QAOA on a fixed schedule, on as many cores as the chip holds."""

import numpy as np
from scipy.special import logit

from slackfree.backends import Backend
from slackfree.basics import Solver
from slackfree.problems import Problem
from slackfree.rounds.cores.parallel import ParallelCores
from slackfree.rounds.cores.parallel_ramp import couplings_on
from slackfree.train import Fit, Task
from slackfree.train.schedules.budget import layers_for
from slackfree.train.schedules.core_model import CoreModel, held_equalities, kind_of
from slackfree.train.schedules.ramp import ramp_for, twin_for


def ramp(task: Task) -> Fit:
    """Outside rounds, for an export or a baseline. The reduced costs are read back from the warm start."""
    energy, layers = task.energy.explicit, task.settings.depth
    gains = task.recipe.softness * task.unit * logit(task.warm)
    # A hinge is its multiplier with a markup, and a little more.
    multipliers = np.where(energy.model.rows.equal, energy.prices, energy.hinges / task.recipe.markup)
    core = CoreModel(energy, kind_of(energy.model), multipliers, gains, task.unit)
    return Fit(ramp_for(core, layers), task.energy, 0, twin=twin_for(core, layers))


def _layers(problem: Problem, backend: Backend) -> int:
    kind = "general" if problem.is_mixed else kind_of(problem.model)
    return layers_for(kind, couplings_on(backend))


RAMP = Solver(
    ramp,
    cores=ParallelCores(),
    groups=lambda energy, settings, links: held_equalities(energy),
    has_twin=True,
    depth=_layers,
    whole=lambda backend: ParallelCores.size,
    budget=ParallelCores.size,
)
