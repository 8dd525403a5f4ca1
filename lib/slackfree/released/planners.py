"""Planners, which were solvers that choose their own cores. Today that is `Solver.cores`."""

import pkgutil
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from slackfree.backends import Backend
from slackfree.basics import SOLVERS, InputError, Registry, Settings
from slackfree.duals import Dual
from slackfree.encode import Recipe
from slackfree.problems import Problem
from slackfree.reduce import Reduction, reduce
from slackfree.rounds import Search
from slackfree.solvers import Solver, solver_of
from slackfree.strategy import ChosenCores, Context, Core, Cores, Landscape, OneCore, Walk
from slackfree.strategy.cores.contract import draw_seed
from slackfree.strategy.defaults import strategy_for
from slackfree.train import Builder, Fit, Task, Trained, build_circuit

Plan = Callable[[Context, Walk, int, np.random.Generator, bool], tuple[Trained, Walk]]


class Setting(Context):
    def __init__(
        self, land: Landscape, settings: Settings, backend: Backend, budget: int, reduction: Reduction
    ) -> None:
        solver, strategy = solver_of(settings.solver), strategy_for(land, reduction, budget, settings, backend.paid)
        super().__init__(land, settings, backend, budget, reduction, strategy, solver)


@dataclass(frozen=True)
class Planner:
    plan: Plan
    check: Callable[[Problem, Backend], None] = lambda problem, backend: None
    budget: Callable[[Problem, Backend], int | None] = lambda problem, backend: None
    reduce: Callable[[Problem, Dual, int], Reduction] = reduce
    gates: bool = True


def planner_of(solver: str) -> Planner | None:
    found = solver_of(solver) if solver in SOLVERS.built_in else None
    return _as_planner(found, found.cores) if found and found.cores else None


def _plan(
    solver: Builder, cores: Cores, setting: Context, walk: Walk, number: int, random: np.random.Generator, build: bool
) -> tuple[Trained, Walk]:
    # The settings may name a planner that only calls this one.
    strategy = cores.tailor(setting.strategy, setting.landscape)
    if strategy.weights != setting.strategy.weights:
        walk = replace(walk, weights=strategy.weights.first(setting.landscape))
    setting = Context(
        setting.landscape, setting.settings, setting.backend, setting.budget, setting.reduction, strategy, solver
    )
    choice = cores.choose(setting, walk, number, random)
    return choice.build() if build else choice.untrained(), choice.walk


def one_core(
    setting: Context, walk: Walk, number: int, random: np.random.Generator, build: bool
) -> tuple[Trained, Walk]:
    return _plan(setting.solver, OneCore(), setting, walk, number, random, build)


def train_core(
    setting: Context,
    walk: Walk,
    core: Core,
    recipe: Recipe,
    random: np.random.Generator,
    build: bool,
    strict: bool = False,
) -> Trained:
    landscape, encoded = setting.landscape, setting.encode(walk, core)
    settings = setting.settings.model_copy(update={"seed": draw_seed(random)})
    untrained = setting.without_circuit(encoded)
    if not build:
        return untrained
    if not strict:
        encoded = replace(encoded, ranking=landscape.energy(walk.point, core.variables, walk.weights))
    dual, chip = setting.dual_for(core), setting.backend.chip
    return build_circuit(setting.solver, landscape.problem, dual, untrained.reduction, encoded, settings, chip, recipe)


def _as_planner(solver: Solver, cores: Cores) -> Planner:
    def budget(problem: Problem, backend: Backend) -> int | None:
        return solver.budget if solver.whole and problem.variables > solver.whole(backend) else None

    return Planner(partial(_plan, solver, cores), solver.check_problem, budget, cores.reduce, solver.machine != "atoms")


@dataclass(frozen=True)
class _PlannerCores(Cores):
    planner: Planner

    def choose(self, context: Context, walk: Walk, number: int, random: np.random.Generator) -> ChosenCores:
        """A plan chooses and builds in one call, so the circuit's call starts from the same random numbers."""
        same = np.random.default_rng()
        same.bit_generator.state = random.bit_generator.state
        untrained, moved = self.planner.plan(context, walk, number, random, False)
        return ChosenCores(moved, lambda: untrained, lambda: self.planner.plan(context, walk, number, same, True)[0])

    def reduce(self, problem: Problem, dual: Dual, budget: int) -> Reduction:
        return self.planner.reduce(problem, dual, budget)


def _only_in_rounds(task: Task) -> Fit:
    raise InputError(f"The {task.settings.solver} solver builds its circuit only with its cores.")


class _Targets(dict[str, str]):
    """A planner that a program adds to the registry becomes a solver."""

    def __setitem__(self, name: str, target: str) -> None:
        super().__setitem__(name, target)
        found = pkgutil.resolve_name(target)
        planner = found if isinstance(found, Planner) else Planner(found)
        attribute = f"_SOLVER_{name.encode().hex()}"
        globals()[attribute] = Solver(
            _only_in_rounds, _PlannerCores(planner), "gates" if planner.gates else "atoms", check_problem=planner.check
        )
        SOLVERS.built_in[name] = f"{__name__}:{attribute}"


ADIABATIC, RAMP = planner_of("adiabatic"), planner_of("ramp")
PLANNERS: Registry[Any] = Registry("planner", _Targets(adiabatic=f"{__name__}:ADIABATIC", ramp=f"{__name__}:RAMP"))


def _planner(search: Search) -> Planner:
    return _as_planner(search.solver, search.cores)


search_planner = property(_planner)
search_dual = property(lambda search: search.context.landscape.dual)
search_setting = property(lambda search: search.context)
context_land = property(lambda context: context.landscape)
