"""One core in each round, from a neighbourhood. The solver builds its circuit."""

from dataclasses import dataclass, replace

import numpy as np

from slackfree.basics import FREE
from slackfree.encode import Encoded, Recipe, recipe_for
from slackfree.reduce import Reduction
from slackfree.rounds.cores.contract import Choice, Context, Cores
from slackfree.rounds.neighbourhoods import Core, Neighbourhood, Request, in_turn
from slackfree.rounds.progress import draw_seed
from slackfree.rounds.walk import Walk
from slackfree.train import Trained, held_rows, train_encoded


@dataclass(frozen=True)
class LaterRounds:
    """How training differs after the first round."""

    steps: float = 0.15
    """The share of its usual steps that it takes, since many short rounds gain more than a few long ones."""
    most_joint_steps: int = 200
    strict: float = 0.5
    """The chance that a round at a feasible point puts feasibility first. The walk's low weights lead out of a local
    optimum, but may also lead past a better feasible point in this very core."""


LATER = LaterRounds()


@dataclass(frozen=True)
class OneCore(Cores):
    neighbourhood: Neighbourhood | None = None
    """By default the first core holds the least decided variables, and the built-in neighbourhoods then take turns."""

    def choose(self, context: Context, walk: Walk, number: int, random: np.random.Generator) -> Choice:
        landscape = context.landscape
        nothing_taken = np.zeros(len(walk.point), dtype=bool)
        core = self._core(context, Request(landscape, walk, context.budget, number, nothing_taken, random))
        walk = replace(walk, released=core.released)

        strict = number == 0 or (random.random() < LATER.strict and not landscape.broken(walk.point).any())
        settings = context.settings.model_copy(update={"seed": draw_seed(random)})
        recipe = recipe_for(landscape.problem)
        if number or settings.time_limit:
            recipe = _shortened(recipe)
        encoded = context.encode(walk, core)
        untrained = without_circuit(context, encoded)

        def build() -> Trained:
            ranking = None if strict else landscape.energy(walk.point, core.variables, walk.weights)
            ranked, dual, chip = replace(encoded, ranking=ranking), context.dual_for(core), context.backend.chip
            return train_encoded(landscape.problem, dual, untrained.reduction, ranked, settings, chip, recipe)

        return Choice(walk, untrained, build)

    def _core(self, context: Context, request: Request) -> Core:
        if self.neighbourhood:
            return self.neighbourhood(request)
        undecided = np.flatnonzero(context.reduction.fixing == FREE)
        if request.number or not len(undecided):
            return in_turn(request)
        dual = context.landscape.dual
        return Core(undecided, dual.gains[undecided], dual.multipliers, request.walk.released)


def without_circuit(context: Context, encoded: Encoded) -> Trained:
    fixing, qubits = encoded.qubit_map.fixing, encoded.energy.qubits
    reduction = Reduction(fixing, 0, len(fixing) - qubits)
    held = held_rows(encoded.energy, context.settings)
    return Trained.without_circuit(reduction, encoded.qubit_map, qubits, encoded.warm, held)


def _shortened(recipe: Recipe) -> Recipe:
    first, joint = recipe.independent, recipe.joint
    if first is not None:
        first = replace(first, steps=round(LATER.steps * first.steps))
    joint = replace(joint, steps=min(round(LATER.steps * joint.steps), LATER.most_joint_steps))
    return replace(recipe, independent=first, joint=joint)
