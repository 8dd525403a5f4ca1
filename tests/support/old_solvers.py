"""Solvers as a user of commit 00e0aa0 would have written them."""

from slackfree import rounds
from slackfree.circuits import Point
from slackfree.train import Fit
from support.problems import points


def ramps_plan(setting, walk, number, random, build):
    return rounds.planner_of("ramp").plan(setting, walk, number, random, build)


def adds_the_continuous_cost_itself(task):
    shots = points(task.energy.qubits)
    energies = task.judge(shots) + task.benders.costs(shots, judged=1)
    return Fit(Point(shots[energies.argmin()]), task.energy, len(shots))
