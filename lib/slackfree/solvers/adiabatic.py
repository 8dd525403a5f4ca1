"""Neutral atoms, swept slowly into an independent set of the graph that their positions form."""

import numpy as np

from slackfree.backends import Backend
from slackfree.basics import InputError, RunError, Settings
from slackfree.circuits import Analog
from slackfree.devices import Register, faults, sweep
from slackfree.problems import Problem
from slackfree.problems.graphs.conflicts import conflict_graph
from slackfree.solvers.solver import Solver
from slackfree.strategy.atoms.placement import CORE
from slackfree.strategy.atoms.planning import AtomCores
from slackfree.train import Fit, Task

UNWEIGHTED = "The device offers no local detuning that fits, so weights only rank the shots."


def adiabatic(task: Task) -> Fit:
    if task.register is None:
        raise InputError("The adiabatic solver has no gate circuit; choose --solver vqe or qaoa.")
    program = program_for(task.register)
    lacks_weights = program.pattern.any() and not program.pulse.local.any()
    return Fit(program, task.energy, 0, note=UNWEIGHTED if lacks_weights else None)


def program_for(register: Register) -> Analog:
    """With the weights as a local detuning, if they differ and the device can apply one. It has passed every check."""
    cores, weights, device = register.cores, register.weights, register.device
    heaviest = np.array([weights[cores == core].max() for core in range(cores.max() + 1)])
    pattern = np.round(1 - weights / heaviest[cores], 4)
    for weighted in (True, False) if pattern.any() else (False,):
        pulse = sweep(register.sites[0], register.joined, device, weighted)
        radius = float((device.c6 / pulse.detuning[-1]) ** (1 / 6))
        program = Analog(register.sites, cores, pattern, pulse, device.c6, radius)
        if (fault := next(faults(program, register.joined, device), None)) is None:
            return program
    raise RunError(f"No analog program fits this device: {fault}.")


def _check_settings(settings: Settings) -> None:
    if settings.is_baseline:
        raise InputError(f"The adiabatic solver needs no penalty, so it does not take the {settings.method} baseline.")


def _check_problem(problem: Problem, backend: Backend) -> None:
    if backend.atoms is None:
        raise InputError(
            "The adiabatic solver needs neutral atoms, and this backend has none; "
            "choose local, noisy, braket:local or an atom device."
        )
    conflict_graph(problem)


ADIABATIC = Solver(
    adiabatic,
    cores=AtomCores(),
    machine="atoms",
    has_twin=True,
    takes=(),
    whole=lambda backend: backend.atoms.sites if backend.atoms else 0,
    budget=CORE,
    check_settings=_check_settings,
    check_problem=_check_problem,
)
