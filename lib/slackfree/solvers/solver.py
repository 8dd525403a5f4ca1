"""The one value that says all that the stages need to know of a solver."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from slackfree.backends import Backend
from slackfree.basics import SOLVERS, Mask, Settings
from slackfree.basics.fingerprint import is_qiskit_circuit
from slackfree.basics.own_parts import is_dimod_sampler
from slackfree.basics.parts import DIMOD
from slackfree.basics.registry import kind_of
from slackfree.circuits import Groups
from slackfree.circuits.annealing import Annealing
from slackfree.devices import Chip
from slackfree.duals import Dual
from slackfree.encode import Energy
from slackfree.problems import Problem
from slackfree.strategy import Cores
from slackfree.train import Fit, Task, Trained, train_whole
from slackfree.train.variational.own_circuits import own_fit

FIRST_WITH_TWINS = 3
"""A version of the algorithms."""


@dataclass(frozen=True)
class Solver:
    """A way to make circuits, with all that the other stages need to know of it.

    Only `build` is required, and a bare function may stand for a solver that has nothing else to say. Give it as
    `solver=`, itself or as `"module:attribute"`.
    """

    build: Callable[[Task], Any]
    """Makes a core's circuit: a `Fit`, or any Qiskit circuit, whose parameters are then trained. It sees the energy
    and the warm start, and never the reference."""
    cores: Cores | None = None
    """How cores are laid on its circuit. By default it holds one, from the strategy's neighbourhoods."""
    machine: Literal["gates", "atoms", "annealer", "classical"] = "gates"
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
    reports_seen: bool = False
    """Whether its `Fit` has the best feasible point that it evaluated, so that None means that there was none."""
    thread_safe: bool = False
    """Whether two threads may build at once, as they then do against the clock where it anneals `from_point`."""
    takes: tuple[str, ...] | None = None
    """Which it can follow of "ansatz", "mixer", "angles", "penalty" and "train_on". By default none is refused."""

    def __call__(self, task: Task) -> Fit:
        name, fit = task.settings.solver, self.build(task)
        if is_qiskit_circuit(fit):
            fit = Fit(fit, task.energy, 0)
        if not isinstance(fit, Fit):
            raise SOLVERS.broken(name, f"must return a Qiskit circuit or a Fit, and what it returned is {kind_of(fit)}")
        if is_qiskit_circuit(fit.circuit):
            return own_fit(task, fit)
        if not (hasattr(fit.circuit, "qubits") and hasattr(fit.circuit, "angles")):
            raise SOLVERS.broken(name, f"returned a Fit whose circuit is {kind_of(fit.circuit)}, and no circuit")
        if fit.circuit.qubits < task.energy.qubits:
            raise SOLVERS.broken(name, f"returned {fit.circuit.qubits} qubits for a core of {task.energy.qubits}")
        return fit


def _as_qubo(task: Task) -> Fit:
    energy = task.qubo()
    return Fit(Annealing(energy.to_qubo()), energy, 0)


FOR_DIMOD = Solver(_as_qubo, machine="annealer", quick_to_sample=False, budget=100)
"""Stands for any dimod sampler, which is then the run's backend."""


def solver_of(name: str) -> Solver:
    found = SOLVERS.load(name)
    if is_dimod_sampler(found):
        return FOR_DIMOD
    return found if isinstance(found, Solver) else Solver(found)


def train(
    problem: Problem, dual: Dual | None, settings: Settings, chip: Chip | None = None, width: int | None = None
) -> Trained:
    """Reduce and encode a problem, and make one circuit for all that is left.

    Args:
        problem: What to solve.
        dual: From `optimise`, or None for a baseline.
        settings: They name the solver, the encoding and the budget of qubits.
        chip: The qubits and couplers that the circuit must fit, if there are such.
        width: The most qubits that the backend takes.

    Returns:
        The circuit, in `fit`. That is None if no qubit is left, or if there are too many, and `limit` then says why.
    """
    return train_whole(solver_of(settings.solver), problem, dual, settings, chip, width)


def stored_solver(name: str) -> Solver:
    """For a name from a store, which may not decide what is imported. Any but a built-in one gets the defaults."""
    return solver_of(name) if name in SOLVERS.built_in else Solver(_not_at_hand)


def machine_of(solver: str, backend: str) -> str:
    """Of a stored row."""
    return FOR_DIMOD.machine if backend.startswith(DIMOD) else stored_solver(solver).machine


def has_twin(name: str, algorithms: int) -> bool:
    """Whether a stored row had a twin, so that a null gap means that it found nothing feasible."""
    return stored_solver(name).has_twin and algorithms >= FIRST_WITH_TWINS


def _not_at_hand(task: Task) -> Fit:
    raise LookupError("A stored row's solver builds nothing.")
