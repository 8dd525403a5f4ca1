"""Solvers as a user of commit 00e0aa0 would have written them."""

from types import SimpleNamespace

import numpy as np

from slackfree import rounds
from slackfree.circuits import Point
from slackfree.encode import recipe_for
from slackfree.train import Fit
from support.problems import points


def ramps_plan(setting, walk, number, random, build):
    return rounds.planner_of("ramp").plan(setting, walk, number, random, build)


def first_six(setting, walk, number, random, build):
    from slackfree.rounds.planning import Setting, one_core, train_core

    land = setting.land
    if number % 2:
        same = Setting(
            land=land, settings=setting.settings, backend=setting.backend, budget=4, reduction=setting.reduction
        )
        return one_core(same, walk, number, random, build)
    core = SimpleNamespace(variables=np.arange(6), gains=land.dual.gains[:6], multipliers=land.dual.multipliers)
    return train_core(setting, walk, core, recipe_for(land.problem), random, build), walk


def adds_the_continuous_cost_itself(task):
    shots = points(task.energy.qubits)
    energies = task.judge(shots) + task.benders.costs(shots, judged=1)
    return Fit(Point(shots[energies.argmin()]), task.energy, len(shots))
