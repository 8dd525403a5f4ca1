"""What a solver is given, and what it returns."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from slackfree.basics import Bits, Mask, Settings, Vector
from slackfree.circuits import Circuit, Groups
from slackfree.devices import Register
from slackfree.encode import CurrentPoint, Energy, Phase, Recipe
from slackfree.problems import Connectivity, Cuts, Rows
from slackfree.train.schedules.core_model import CoreModel
from slackfree.train.schedules.twin import Twin

FULL_SIZE = 100
"""A recipe's steps are for this many qubits or more. A smaller circuit takes its share of them…"""
LEAST_SHARE = 0.1
"""…but no less than this."""


@dataclass(frozen=True, eq=False)
class Task:
    """What a solver is given: one core, as qubits. It shows neither the rest of the problem nor the reference."""

    energy: Energy
    """To be minimised. Call it with an array `(shots, qubits)`."""
    warm: Vector
    """The warm start: each qubit's chance of 1."""
    unit: float
    """The scale of temperatures and weights."""
    links: Mask
    """Which neighbouring qubits may share a CZ."""
    cuts: Callable[[Bits], Rows | None]
    """Valid rows over the qubits that a shot breaks, beyond the energy's own."""
    connectivity: Connectivity | None
    """What the problem requires beyond its rows, whether or not the energy has a term for it."""
    qubo: Callable[[], Energy]
    """The energy itself if it is a QUBO, or else the quadratic encoding of the same qubits."""
    recipe: Recipe
    settings: Settings
    worth: Callable[[Bits], Vector] | None = None
    """Each shot's objective value, or -inf if it is infeasible, where slack bits keep the energy from telling."""
    ranking: Energy | None = None
    """In a round, the weighted energy that its shots will be judged by."""
    benders: Any = None
    """Only for solvers from before the energies counted the continuous variables themselves."""
    current: CurrentPoint | None = None
    """In a round whose annealing is to start from the search's own point."""
    widest_tie: float = np.inf
    """Energies that differ by more are never equal, however large they are."""
    core: CoreModel | None = None
    """In a round of a circuit on a fixed schedule: the core's prices, and the search's point."""
    register: Register | None = None
    """In a round on neutral atoms: where they stand."""

    def random(self) -> np.random.Generator:
        """A generator that follows from the run's seed and the round. Each call starts it anew."""
        return np.random.default_rng([self.settings.seed, 2])

    @property
    def restarts(self) -> int:
        return self.settings.restarts or self.recipe.restarts

    def steps(self, phase: Phase | None) -> int:
        if phase is None:
            return 0
        if self.settings.steps is not None:
            return self.settings.steps
        share = min(max(self.energy.qubits / FULL_SIZE, LEAST_SHARE), 1)
        return round(phase.steps * share)

    @cached_property
    def judge(self) -> Energy | None:
        """What ranks circuits from different steps, whatever weights feedback had reached there.

        A hinge energy equals the objective on feasible points, so its steepest form serves. Without feedback, a QUBO
        or a user's penalty is never checked against the rows, so it has no judge, and only its last circuits compete.
        """
        if (self.energy.is_qubo or self.energy.penalty) and not self.settings.uses_feedback:
            return None
        return self.ranking or self.stiff

    @cached_property
    def stiff(self) -> Energy:
        return replace(self.energy, connectivity=self.connectivity).stiffened()

    @property
    def tie(self) -> float:
        """Energies this close are equal."""
        return min(100 * self.energy.model.tolerance, self.widest_tie)

    @property
    def cvar(self) -> float:
        return self.settings.cvar or self.recipe.cvar


@dataclass(frozen=True, eq=False)
class Annealed:
    """The part of a training that was classical annealing."""

    evaluations: int
    seen: Bits | None
    """The best feasible point that it visited."""


@dataclass(frozen=True, eq=False)
class Ansatz:
    """A circuit for each value of its angles."""

    build: Callable[[Vector], Circuit]
    size: int
    warm: Vector | None = None
    """The angles at which it begins from the warm start, if those are known."""
    units: Vector | float = 1.0
    """What each angle is multiplied by to give the user's own."""


@dataclass(frozen=True, eq=False)
class Training:
    """All that an optimiser needs but the shots."""

    build: Callable[[Vector], Circuit]
    start: Vector
    energy: Energy
    cvar: float

    def loss(self, shots: Bits) -> float:
        """The mean of the lowest energies."""
        return float(np.sort(self.energy(shots))[: max(1, round(self.cvar * len(shots)))].mean())


@dataclass(frozen=True, eq=False)
class Fit:
    """What a solver returns."""

    circuit: Circuit
    """To be sampled. It may be a Qiskit circuit. A classical solver gives a `Point`."""
    energy: Energy
    """With the weights and cuts that feedback arrived at."""
    evaluations: int
    """Points at which the energy was evaluated."""
    curve: list[tuple[int, float]] = field(default_factory=list)
    """Evaluations so far, and the loss."""
    seen: Bits | None = None
    """The best feasible point among those evaluated. It is a control."""
    annealing: Annealed | None = None
    twin: Twin | None = None
    cuts: Cuts | None = None
    """Those that a search may keep for its later rounds."""
    note: str | None = None
    training: Training | None = None
    """For a circuit that is yet to be trained, on the device."""


class Builder(Protocol):
    """What the layers below a `Solver` use of it."""

    def __call__(self, task: Task) -> Fit: ...

    @property
    def groups(self) -> Callable[[Energy, Settings, Mask | None], Groups | None]: ...

    @property
    def from_point(self) -> Callable[[Settings], bool]: ...
