"""Neutral atoms, swept slowly into an independent set of the graph that their positions form."""

from slackfree.backends import Backend
from slackfree.basics import InputError, Settings, Solver
from slackfree.problems import Problem
from slackfree.problems.graphs.conflicts import conflict_graph
from slackfree.rounds.atoms.placement import CORE
from slackfree.rounds.atoms.planning import AtomCores
from slackfree.train import Fit, Task


def _no_gates(task: Task) -> Fit:
    """An energy does not say where atoms stand, so the program comes with the cores."""
    raise InputError("The adiabatic solver has no gate circuit; choose --solver vqe or qaoa.")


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
    _no_gates,
    cores=AtomCores(),
    machine="atoms",
    has_twin=True,
    whole=lambda backend: backend.atoms.sites if backend.atoms else 0,
    budget=CORE,
    check_settings=_check_settings,
    check_problem=_check_problem,
)
