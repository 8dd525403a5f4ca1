"""A user's own solvers, which no registry lists."""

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
