"""One core on each circuit."""

from dataclasses import dataclass, replace

import numpy as np

from slackfree.basics import FREE, InputError, seconds_left, within
from slackfree.encode import CurrentPoint, Energy, Recipe, recipe_for
from slackfree.strategy.acceptance import ESCAPING
from slackfree.strategy.cores.contract import ChosenCores, Context, Cores, draw_seed
from slackfree.strategy.landscape import fixing_of
from slackfree.strategy.neighbourhoods import Core, Neighbourhood, Request
from slackfree.strategy.rules import Training
from slackfree.strategy.walk import Walk
from slackfree.train import Trained, build_circuit
from slackfree.train.schedules.twin import Twin


@dataclass(frozen=True)
class OneCore(Cores):
    """One core on each circuit. The first holds the least decided variables, and the strategy gives the later ones."""

    neighbourhood: Neighbourhood | None = None
    """If there is one, it gives every core instead."""

    def choose(self, context: Context, walk: Walk, number: int, random: np.random.Generator) -> ChosenCores:
        landscape, training = context.landscape, context.strategy.training
        request = context.request(walk, context.budget, number, random)
        core = self._core(context, request)
        if not len(core.variables):
            raise InputError(f"The neighbourhood of core {number + 1:,} returned no variable.")

        is_strict = _is_strict(context, walk, number, random)
        settings = context.settings.model_copy(update={"seed": draw_seed(random)})
        recipe = recipe_for(landscape.problem)
        if number or (settings.time_limit and context.reduction.by_guess):
            recipe = _shortened(recipe, training)

        from_point = (number > 0 or training.trusts_start) and context.solver.from_point(settings)
        encoded = context.weighted(walk, core) if from_point else context.encode(walk, core)
        untrained = context.without_circuit(encoded)

        def build() -> Trained:
            ranking = None if is_strict else landscape.energy(walk.point, core.variables, walk.weights)
            current = _current(context, walk, core, encoded.energy) if from_point else None
            task, dual = replace(encoded, ranking=ranking, current=current), context.dual_for(core)
            problem, chip = landscape.problem, context.backend.chip
            with within(training.first_share * seconds_left() if not number and settings.rounds != 1 else None):
                return build_circuit(context.solver, problem, dual, untrained.reduction, task, settings, chip, recipe)

        def twins() -> list[tuple[Trained, Twin]]:
            fit = build().fit
            return [(untrained, fit.twin)] if fit and fit.twin else []

        return ChosenCores(walk, lambda: untrained, build, twins, request.dives)

    def _core(self, context: Context, request: Request) -> Core:
        if self.neighbourhood:
            return request.answered_by(self.neighbourhood)
        fixing, dual = context.reduction.fixing, context.landscape.dual
        undecided = np.flatnonzero(fixing == FREE)
        fits_whole = not context.reduction.by_guess and ((fixing == FREE) | (fixing == request.point)).all()
        if len(undecided) and (fits_whole or not request.number):
            return Core(undecided, dual.gains[undecided], dual.multipliers)
        return context.strategy.core(request)


def _is_strict(context: Context, walk: Walk, number: int, random: np.random.Generator) -> bool:
    """Whether the round puts feasibility first."""
    if number == 0 or walk.returns_to is not None:
        return True
    return random.random() < context.strategy.training.strict and not context.landscape.broken(walk.point).any()


def _current(context: Context, walk: Walk, core: Core, energy: Energy) -> CurrentPoint:
    landscape = context.landscape
    record = np.inf if landscape.broken_elsewhere(walk.point, core.variables) else walk.value
    escaping = bool(walk.acceptance_memory.get(ESCAPING))
    fleet = (landscape.problem.fleet, fixing_of(walk.point, core.variables)) if landscape.problem.fleet else None
    price = landscape.price(walk.weights)
    return CurrentPoint(walk.point[core.variables], energy, record, price, walk.cuts, escaping, fleet)


def _shortened(recipe: Recipe, training: Training) -> Recipe:
    first, joint = recipe.independent, recipe.joint
    if first is not None:
        first = replace(first, steps=round(training.later_steps * first.steps))
    joint = replace(joint, steps=min(round(training.later_steps * joint.steps), training.most_joint_steps))
    return replace(recipe, independent=first, joint=joint)
