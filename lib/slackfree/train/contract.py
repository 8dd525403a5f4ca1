"""What a solver is given, and what it returns."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from slackfree.basics import Bits, Mask, Settings, Vector
from slackfree.circuits import Circuit
from slackfree.encode import Current, Energy, Phase, Recipe
from slackfree.problems import Connectivity, Cuts, Rows
from slackfree.train.schedules.twin import Twin

FULL_SIZE = 100
"""A recipe's steps are for this many qubits or more. A smaller circuit takes its share of them…"""
LEAST_SHARE = 0.1
"""…but no less than this."""


@dataclass(frozen=True, eq=False)
class Task:
    energy: Energy
    warm: Vector
    unit: float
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
    current: Current | None = None
    """In a round whose annealing is to start from the search's own point."""
    widest_tie: float = np.inf
    """Energies that differ by more are never equal, however large they are."""

    def random(self) -> np.random.Generator:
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

        A hinge energy equals the objective on feasible points, so its steepest form serves. A QUBO without
        feedback is never checked against the rows, so it has no judge, and only its last circuits compete.
        """
        if self.energy.is_qubo and not self.settings.uses_feedback:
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
class Fit:
    circuit: Circuit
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
