"""How a solver gets its cores."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from slackfree.backends import Backend
from slackfree.basics import Settings, Vector
from slackfree.duals import Dual
from slackfree.encode import Encoded, QubitMap, encode, recipe_for, unit_for
from slackfree.encode.encoded import warm_chances
from slackfree.problems import Problem
from slackfree.reduce import Reduction, reduce
from slackfree.rounds.landscape import Landscape, fixing_of
from slackfree.rounds.neighbourhoods import Core
from slackfree.rounds.walk import Walk
from slackfree.train import Trained
from slackfree.train.schedules.twin import Twin


@dataclass(frozen=True, eq=False)
class Context:
    """What every round of a run shares."""

    landscape: Landscape
    settings: Settings
    backend: Backend
    budget: int
    reduction: Reduction
    """What a single round would fix."""

    def dual_for(self, core: Core) -> Dual:
        """With the prices that came with the core."""
        dual = self.landscape.dual
        gains = np.zeros(len(dual.gains))
        gains[core.variables] = core.gains
        return replace(dual, multipliers=core.multipliers, gains=gains)

    def encode(self, walk: Walk, core: Core) -> Encoded:
        """The core's energy and warm start, with every other variable at the point."""
        landscape, fixing = self.landscape, fixing_of(walk.point, core.variables)
        return encode(landscape.problem, self.dual_for(core), fixing, self.settings, landscape.model)

    def weighted(self, walk: Walk, core: Core) -> Encoded:
        """The same with the walk's own energy, which needs no pass over the whole model."""
        landscape, recipe = self.landscape, recipe_for(self.landscape.problem)
        energy = landscape.energy(walk.point, core.variables, self.settings.penalty * walk.weights)
        energy = energy.with_rows(energy.model.rows.breakable)
        unit = unit_for(landscape.problem, energy.model, core.gains, landscape.dual)
        qubit_map = QubitMap(fixing_of(walk.point, core.variables))
        return Encoded(energy, qubit_map, warm_chances(core.gains, unit, recipe), unit, whole=landscape.model)


@dataclass(frozen=True, eq=False)
class Choice:
    """One round's cores."""

    walk: Walk
    """At the same point as before, or at its best shot. Its weights may have changed."""
    untrained: Trained
    """The qubits, the warm start and the held rows, which is all that a control needs."""
    build: Callable[[], Trained]
    """The same with the circuit."""
    twin: Callable[[], Twin] | None = None
    dives: Sequence[Vector] = ()
    """The points that LPs arrived at while they chose the cores."""


class Cores(ABC):
    @abstractmethod
    def choose(self, context: Context, walk: Walk, number: int, random: np.random.Generator) -> Choice:
        """For the round that `number` others came before. The circuit and each control ask with their own walks."""

    def reduce(self, problem: Problem, dual: Dual, budget: int) -> Reduction:
        return reduce(problem, dual, budget)
