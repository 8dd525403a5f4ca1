"""What the search asks of a solver's `Cores`, and what it gives them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from slackfree.backends import Backend
from slackfree.basics import Mask, Settings, Vector
from slackfree.devices import lay_out
from slackfree.duals import Dual
from slackfree.encode import Encoded, QubitMap, encode, recipe_for, unit_for
from slackfree.encode.encoded import warm_chances
from slackfree.problems import Problem
from slackfree.reduce import Reduction, reduce
from slackfree.strategy.landscape import Landscape, fixing_of
from slackfree.strategy.neighbourhoods import Core, Request
from slackfree.strategy.rules import Strategy
from slackfree.strategy.walk import Walk
from slackfree.train import Builder, Task, Trained, rows_held_in
from slackfree.train.schedules.twin import Twin
from slackfree.train.tasks import task_for


@dataclass(frozen=True, eq=False)
class Context:
    """All that stays the same from round to round."""

    landscape: Landscape
    settings: Settings
    backend: Backend
    budget: int
    reduction: Reduction
    """What a single round would fix."""
    strategy: Strategy
    solver: Builder

    def request(self, walk: Walk, size: int, number: int, random: np.random.Generator) -> Request:
        nothing: Mask = np.zeros(len(walk.point), dtype=bool)
        return Request(
            self.landscape, walk, size, number, nothing, random, self.strategy.roaming, self.strategy.variety
        )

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

    def without_circuit(self, encoded: Encoded) -> Trained:
        fixing, qubits = encoded.qubit_map.fixing, encoded.energy.qubits
        reduction = Reduction(fixing, 0, len(fixing) - qubits)
        held = rows_held_in(self.solver, encoded.energy, self.settings)
        return Trained.without_circuit(reduction, encoded.qubit_map, qubits, encoded.warm, held)

    def task(self, core: Core, encoded: Encoded) -> Task:
        """For a circuit that its `Cores` lay on the device themselves."""
        problem, layout = self.landscape.problem, lay_out(None, encoded.energy.qubits)
        return task_for(problem, self.dual_for(core), encoded, layout, self.settings, recipe_for(problem))


@dataclass(frozen=True, eq=False)
class ChosenCores:
    """Those of one circuit."""

    walk: Walk
    """As it was given, unless these cores need other weights."""
    untrained: Callable[[], Trained]
    """The qubits, the warm start and the held rows, which is all that coins need."""
    build: Callable[[], Trained]
    """The same with the circuit, which comes from the solver's `build`."""
    twins: Callable[[], Sequence[tuple[Trained, Twin]]] = tuple
    """Each core's qubits, with its twin."""
    dives: Sequence[Vector] = ()
    """The points that LPs arrived at while they chose the cores."""


class Cores(ABC):
    """How many cores a solver's circuit holds, and how they lie on the device."""

    @abstractmethod
    def choose(self, context: Context, walk: Walk, number: int, random: np.random.Generator) -> ChosenCores:
        """For the circuit that `number` others came before. The circuit and each control ask with their own walks."""

    def reduce(self, problem: Problem, dual: Dual, budget: int) -> Reduction:
        """What a single round would fix."""
        return reduce(problem, dual, budget)

    def tailor(self, strategy: Strategy, landscape: Landscape) -> Strategy:
        """The problem's default strategy, as it suits this kind of circuit."""
        return strategy


def draw_seed(random: np.random.Generator) -> int:
    return int(random.integers(2**62))
