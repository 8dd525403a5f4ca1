"""The ramp: warm-started QAOA on a fixed schedule, on as many cores as the chip holds."""

from slackfree.backends import Backend
from slackfree.basics import Solver
from slackfree.rounds.cores.parallel import ParallelCores
from slackfree.train import Fit, Task
from slackfree.train.schedules.ramp import held_equalities, ramp_for, warm_start

NOISELESS_LAYERS = 6
NOISY_LAYERS = 2
"""On today's devices, further layers lose more to errors than they gain."""


def ramp(task: Task) -> Fit:
    groups = held_equalities(task.energy)
    warm = warm_start(task.energy, groups, task.warm)
    return Fit(ramp_for(task.energy, groups, warm, task.settings.depth), task.energy, 0)


def _layers(backend: Backend) -> int:
    return NOISELESS_LAYERS if backend.platform == "simulator" else NOISY_LAYERS


RAMP = Solver(
    ramp,
    cores=ParallelCores(),
    groups=lambda energy, settings, links: held_equalities(energy),
    depth=_layers,
    whole=lambda backend: ParallelCores.size,
    budget=ParallelCores.size,
)
