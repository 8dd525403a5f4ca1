"""The one value that says all that the stages need to know of a solver."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from slackfree.basics.parts import SOLVERS

if TYPE_CHECKING:
    from slackfree.backends import Backend
    from slackfree.basics import Mask, Settings
    from slackfree.circuits import Groups
    from slackfree.encode import Energy
    from slackfree.problems import Problem
    from slackfree.rounds import Cores
    from slackfree.train import Fit, Task

FIRST_WITH_TWINS = 3
"""A version of the algorithms."""


@dataclass(frozen=True)
class Solver:
    """Only `build` is required, and a bare function may stand for a solver that has nothing else to say."""

    build: Callable[[Task], Fit]
    """Makes a core's circuit. It sees the energy and the warm start, and never the reference."""
    cores: Cores | None = None
    """How it wants its cores chosen. By default a round has one, from the built-in neighbourhoods."""
    machine: Literal["gates", "atoms", "classical"] = "gates"
    """What its circuit runs on. A classical solver returns a point in place of a circuit."""
    groups: Callable[[Energy, Settings, Mask | None], Groups | None] = lambda energy, settings, links: None
    """The rows that its circuit keeps by construction, on a line with these links. The controls keep them too."""
    trains: bool = False
    """Whether a classical computer searches before any shot, so that the shots may only read its answer back."""
    from_point: Callable[[Settings], bool] = lambda settings: False
    """Whether, in rounds, its task is to have `current`: the search's own point, to anneal from."""
    has_twin: bool = False
    """Whether its `Fit`, or its choice of cores, comes with a classical twin, as an untrained circuit's should."""
    has_ansatz: bool = False
    """Whether `--ansatz` chooses its circuit, so that the report names the ansatz."""
    quick_to_sample: bool = True
    """Whether the engine samples its circuit in milliseconds, so that a flow need not ask a worker."""

    depth: Callable[[Problem, Backend], int] | None = None
    """Its layers, where the user names none."""
    whole: Callable[[Backend], int] | None = None
    """The most variables that it takes whole, where the user names no budget. By default the problem's type says."""
    budget: int = 20
    """The qubits that a larger problem gets. A state vector of 20 is simulated in a second."""
    widest: Callable[[], int] | None = None
    """The most qubits that it can build a circuit for."""

    check_settings: Callable[[Settings], None] = lambda settings: None
    """Raises `InputError` for settings that it cannot follow."""
    check_problem: Callable[[Problem, Backend], None] = lambda problem, backend: None
    """Raises `InputError` for a problem that it cannot run on this backend, before any work."""

    def __call__(self, task: Task) -> Fit:
        return self.build(task)


def solver_of(name: str) -> Solver:
    found = SOLVERS.load(name)
    return found if isinstance(found, Solver) else Solver(found)


def stored_solver(name: str) -> Solver:
    """For a name from a store, which may not decide what is imported. Any but a built-in one gets the defaults."""
    return solver_of(name) if name in SOLVERS.built_in else Solver(_not_at_hand)


def has_twin(name: str, algorithms: int) -> bool:
    """Whether a stored row had a twin, so that a null gap means that it found nothing feasible."""
    return stored_solver(name).has_twin and algorithms >= FIRST_WITH_TWINS


def _not_at_hand(task: Task) -> Fit:
    raise LookupError("A stored row's solver builds nothing.")
