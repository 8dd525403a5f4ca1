"""A user's own solvers, which no registry lists."""

from dataclasses import replace

import numpy as np

from slackfree import Solver
from slackfree.circuits import Point
from slackfree.rounds import OneCore
from slackfree.train import Fit
from support.problems import points

ASKED = []


def enumeration(task):
    shots = points(task.energy.qubits)
    return Fit(Point(shots[task.judge(shots).argmin()]), task.energy, len(shots))


def windows(request):
    """Consecutive variables, further along in each round."""
    core = request.core((request.number * request.size // 2 + np.arange(request.size)) % len(request.point))
    ASKED.append(core.variables.tolist())
    return core


WINDOWED = Solver(enumeration, cores=OneCore(windows), machine="classical", whole=lambda backend: 8, budget=6)


def counting(default):
    """A strategy that stops once its own rule has seen three cores."""

    def accept(candidates):
        candidates.memory["cores"] = candidates.memory.get("cores", 0) + 1
        return default.accept(candidates)

    return replace(default, accept=accept, stop=lambda walk, history: walk.acceptance_memory["cores"] == 3)
