"""One core in each round, from a neighbourhood. The solver builds its circuit."""

from dataclasses import dataclass, replace

import numpy as np

from slackfree.basics import FREE, seconds_left, solver_of, within
from slackfree.encode import Current, Encoded, Energy, Recipe, recipe_for
from slackfree.reduce import Reduction
from slackfree.rounds.cores.contract import Choice, Context, Cores
from slackfree.rounds.escape import is_restless
from slackfree.rounds.landscape import Landscape
from slackfree.rounds.neighbourhoods import Core, Neighbourhood, Request
from slackfree.rounds.neighbourhoods.learning import most_promising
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
    roaming: float = 0.7
    """As in a `Request`. It suits a solver that searches a core well; the ramp lost by it on generated partitions."""


LATER = LaterRounds()
FIRST_SHARE = 0.3
"""Of the time that is left, the first round's training takes no more than this."""


@dataclass(frozen=True)
class OneCore(Cores):
    neighbourhood: Neighbourhood | None = None
    """By default the first core holds the least decided variables, and the search then learns which others pay."""

    def choose(self, context: Context, walk: Walk, number: int, random: np.random.Generator) -> Choice:
        landscape = context.landscape
        # An equality may tie integers by more than their windows span, so a stuck search also frees their coarse bits.
        is_stuck = walk.escapes > 0 and number % 2 == 1
        frozen = np.zeros_like(landscape.frozen) if is_stuck else landscape.frozen
        request = Request(landscape, walk, context.budget, number, frozen, random)
        walk, core = self._core(context, request)
        walk = replace(walk, released=core.released)

        strict = _is_strict(landscape, walk, number, random)
        settings = context.settings.model_copy(update={"seed": draw_seed(random)})
        recipe = recipe_for(landscape.problem)
        if number or (settings.time_limit and context.reduction.by_guess):
            recipe = _shortened(recipe)

        # The first point of a tour or a mixed model is worth more than a short training would find.
        has_good_point = number > 0 or landscape.connected or landscape.problem.completion is not None
        has_good_point |= bool(settings.start and context.reduction.by_guess)
        from_point = has_good_point and solver_of(settings.solver).from_point(settings)
        encoded = context.weighted(walk, core) if from_point else context.encode(walk, core)
        untrained = without_circuit(context, encoded)

        def build() -> Trained:
            ranking = None if strict else landscape.energy(walk.point, core.variables, walk.weights)
            current = _current(context, walk, core, encoded.energy) if from_point else None
            task, dual = replace(encoded, ranking=ranking, current=current), context.dual_for(core)
            with within(FIRST_SHARE * seconds_left() if not number and settings.rounds != 1 else None):
                return train_encoded(
                    landscape.problem, dual, untrained.reduction, task, settings, context.backend.chip, recipe
                )

        return Choice(walk, untrained, build, dives=request.dives)

    def _core(self, context: Context, request: Request) -> tuple[Walk, Core]:
        if self.neighbourhood:
            return request.walk, self.neighbourhood(request)
        undecided = np.flatnonzero((context.reduction.fixing == FREE) & ~request.taken)
        fixing = context.reduction.fixing
        keeps_proofs = not context.reduction.by_guess and ((fixing == FREE) | (fixing == request.point)).all()
        holds_all = keeps_proofs and not request.taken.any()
        if len(undecided) and (holds_all or not request.number):
            dual = context.landscape.dual
            return request.walk, Core(undecided, dual.gains[undecided], dual.multipliers, request.walk.released)
        walk, neighbourhood = most_promising(context.landscape, request.walk, request.random)
        return walk, neighbourhood(replace(request, walk=walk, roaming=LATER.roaming))


def _is_strict(landscape: Landscape, walk: Walk, number: int, random: np.random.Generator) -> bool:
    """A tour is always kept whole, since one in pieces is hard to join again within a core."""
    if number == 0 or walk.strayed is not None:
        return True
    return (landscape.connected or random.random() < LATER.strict) and not landscape.broken(walk.point).any()


def _current(context: Context, walk: Walk, core: Core, energy: Energy) -> Current:
    landscape = context.landscape
    record = np.inf if landscape.broken_elsewhere(walk.point, core.variables) else walk.value
    restless = is_restless(landscape, walk, context.budget)
    return Current(walk.point[core.variables], energy, record, landscape.price(walk.weights), walk.cuts, restless)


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
