"""From the current point to a round's circuit."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from slackfree.backends import Backend
from slackfree.basics import FREE, PLANNERS, Settings
from slackfree.devices import lay_out
from slackfree.duals import Dual
from slackfree.encode import Recipe, encode, recipe_for
from slackfree.problems import Problem
from slackfree.reduce import Reduction, reduce
from slackfree.rounds.cores import Core, choose
from slackfree.rounds.landscape import Landscape, fixing_of
from slackfree.rounds.walk import Walk
from slackfree.train import Trained, held_rows, train_encoded

SHORT = 0.15
"""After the first round, training takes this share of its usual steps."""
MAX_JOINT_STEPS = 200


@dataclass(frozen=True, eq=False)
class Setting:
    """What every round of a run shares."""

    land: Landscape
    settings: Settings
    backend: Backend
    budget: int
    reduction: Reduction
    """What a single round would fix."""


Plan = Callable[[Setting, Walk, int, np.random.Generator, bool], tuple[Trained, Walk]]
"""Chooses the cores of the numbered round, and builds their circuit if asked to: a control needs none.

The rest of the variables are fixed at the walk's point, which must come back unmoved. Its weights may change.
"""


@dataclass(frozen=True)
class Planner:
    """A solver that chooses its own cores. A bare `Plan` may be registered in its place."""

    plan: Plan
    check: Callable[[Problem, Backend], None] = lambda problem, backend: None
    """Refuses what it cannot run, before any work."""
    budget: Callable[[Problem, Backend], int | None] = lambda problem, backend: None
    """Its `--qubits`, where the user gave none."""
    reduce: Callable[[Problem, Dual, int], Reduction] = reduce
    gates: bool = True
    """Whether what it builds is a gate circuit."""


def planner_of(solver: str) -> Planner | None:
    if solver not in PLANNERS.built_in:
        return None
    found = PLANNERS.load(solver)
    return found if isinstance(found, Planner) else Planner(found)


def one_core(
    setting: Setting, walk: Walk, number: int, random: np.random.Generator, build: bool
) -> tuple[Trained, Walk]:
    """The first core holds the least decided variables, as in a single round."""
    land, first = setting.land, np.flatnonzero(setting.reduction.fixing == FREE)
    core = Core(first, land.dual.gains[first], land.dual.multipliers)
    if number or not len(first):
        core, walk = choose(land, walk, setting.budget, number, np.zeros(len(walk.point), dtype=bool), random)
    recipe = recipe_for(land.problem)
    recipe = _shortened(recipe) if number or setting.settings.time_limit else recipe
    # Low weights lead out of a local optimum, but may also lead past a better feasible point in this very core.
    strict = number == 0 or (random.random() < 0.5 and not land.broken(walk.point).any())
    return train_core(setting, walk, core, recipe, random, build, strict), walk


def train_core(
    setting: Setting,
    walk: Walk,
    core: Core,
    recipe: Recipe,
    random: np.random.Generator,
    build: bool,
    strict: bool = False,
) -> Trained:
    """Training ranks its circuits by the walk's weighted energy, or if `strict` puts feasibility first."""
    land, fixing = setting.land, fixing_of(walk.point, core.variables)
    gains = np.zeros(len(fixing))
    gains[core.variables] = core.gains
    dual = replace(land.dual, multipliers=core.multipliers, gains=gains)
    settings = setting.settings.model_copy(update={"seed": int(random.integers(2**62))})
    encoded = encode(land.problem, dual, fixing, settings, land.model)
    qubits = len(core.variables)
    reduction = Reduction(fixing, 0, len(fixing) - qubits)
    if not build:
        held = held_rows(encoded.energy, settings)
        return Trained(reduction, encoded.qubit_map, qubits, encoded.warm, lay_out(None, 0), None, None, 0.0, held)
    if not strict:
        encoded = replace(encoded, ranking=land.energy(walk.point, core.variables, walk.weights))
    return train_encoded(land.problem, dual, reduction, encoded, settings, setting.backend.chip, recipe)


def _shortened(recipe: Recipe) -> Recipe:
    first, joint = recipe.independent, recipe.joint
    first = first and replace(first, steps=round(SHORT * first.steps))
    return replace(
        recipe, independent=first, joint=replace(joint, steps=min(round(SHORT * joint.steps), MAX_JOINT_STEPS))
    )
