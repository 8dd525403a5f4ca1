"""The loop of rounds, as steps that `solve` and the flows share. Each step follows from its arguments alone."""

import time
from dataclasses import replace

import numpy as np

from slackfree.backends import Backend
from slackfree.basics import FREE, Bits, Settings, tally
from slackfree.duals import Dual
from slackfree.problems import Problem
from slackfree.reduce import Reduction
from slackfree.rounds.landscape import Landscape
from slackfree.rounds.planning import Planner, Setting, one_core, planner_of
from slackfree.rounds.progress import Entry, Progress, Round, Witness
from slackfree.rounds.start import first_walk
from slackfree.rounds.walk import Walk, move, reweigh
from slackfree.train import CONTROLS, Trained, control_shots

FIRST_POINT = 200
"""`auto` gives up when this many rounds bring no point with fewer broken rows."""
PATIENCE = (20, 80)
"""The least and most rounds that `auto` waits for an improvement. Between, it is ten sweeps over the variables."""
SLIGHT = 1e-5
"""An improvement by less than this share is no progress."""


class Search:
    """`begin`, then `plan`, sample and `advance` until `finished`."""

    def __init__(self, problem: Problem, dual: Dual, settings: Settings, backend: Backend) -> None:
        problem, self.dual, self.settings = settings.dual.formulate(problem), dual, settings
        budget = backend.width(settings) if settings.qubits == "device" else settings.qubits
        own = planner_of(settings.solver)
        self.planner = own or Planner(one_core)
        reduction = Reduction.none(problem) if budget is None else self.planner.reduce(problem, dual, budget)
        self.setting = Setting(Landscape(problem, dual), settings, backend, budget or problem.variables, reduction)
        left, width = int((reduction.fixing == FREE).sum()), backend.width(settings)
        wanted = reduction.by_guess > 0 or (settings.rounds != "auto" and 0 < left <= (width or left))
        self.needed = (wanted or own is not None) and problem.variables > 0
        """If not, a single round is all there is to do, and the plain stages do it."""

    def begin(self) -> Progress:
        walk = first_walk(self.setting.land, self.setting.reduction, self.setting.budget)
        return Progress(walk, (walk,) * len(CONTROLS), self._worth(walk.point[None]))

    def plan(self, progress: Progress) -> Round:
        """Choose the next cores, and train their circuit."""
        started, random = time.perf_counter(), self._random(progress)
        trained, walk = self.planner.plan(self.setting, progress.walk, progress.number, random, True)
        return Round(replace(trained, seconds=time.perf_counter() - started), walk, int(random.integers(2**62)))

    def advance(
        self, progress: Progress, planned: Round, shots: Bits, seconds: float = 0.0, unloaded: float | None = None
    ) -> Progress:
        """Take the round's shots, and give each control a round of as many."""
        trained, before = planned.trained, progress.walk
        walk = self._take(planned.walk, trained, shots)
        controls = []
        for control, its_walk in zip(CONTROLS, progress.controls, strict=True):
            random = self._random(progress)
            untrained, its_walk = self.planner.plan(self.setting, its_walk, progress.number, random, False)
            coins = control_shots(control, untrained.warm, untrained.held, len(shots), random)
            controls.append(self._take(its_walk, untrained, coins))
        entry = Entry(
            qubits=trained.qubits,
            cores=len(trained.parts) or 1,
            shots=self.settings.shots,
            moved=not np.array_equal(walk.point, before.point),
            broken_rows=int(self.setting.land.broken(walk.point).sum()),
            value=walk.value,
            controls=tuple(control.value for control in controls),
            seen=max(self._seen(trained), progress.history[-1].seen if progress.history else -np.inf),
            training_samples=trained.fit.evaluations if trained.fit else 0,
            seconds_train=trained.seconds,
            seconds_sample=seconds,
            held_share=trained.held.kept_share(shots) if trained.held else None,
            unloaded_share=unloaded,
        )
        witness = (
            Witness(trained, *tally(shots)) if walk.value > before.value or walk.best is None else progress.witness
        )
        return Progress(walk, tuple(controls), progress.start, (*progress.history, entry), witness)

    def proved(self, progress: Progress) -> bool:
        """Whether the bound leaves no room for a better point."""
        model, bound = self.setting.land.problem.model, self.dual.bound
        if bound is None or progress.walk.best is None:
            return False
        room = bound - progress.walk.value
        return room < 1 if model.integral else room <= 1e-9 * abs(bound) + 100 * model.tolerance

    def finished(self, progress: Progress) -> bool:
        history, model = progress.history, self.setting.land.model
        if self.settings.rounds != "auto":
            return progress.number >= self.settings.rounds or self.proved(progress)
        if not history or self.proved(progress):
            return bool(history)
        if progress.witness and progress.walk.best is not None and not progress.witness.trained.reduction.by_guess:
            return True
        if progress.walk.best is None:
            hopeless = self.dual.bound is not None and self.dual.bound < model.constant - model.stakes.sum()
            return bool(hopeless or len(history) - np.argmin([entry.broken_rows for entry in history]) >= FIRST_POINT)
        patience = int(np.clip(10 * len(model.profits) / self.setting.budget, *PATIENCE))
        value = progress.walk.value
        return len(history) > patience and value - history[-1 - patience].value <= SLIGHT * abs(value)

    def _random(self, progress: Progress) -> np.random.Generator:
        return np.random.default_rng([self.settings.seed, 5, progress.number])

    def _take(self, walk: Walk, trained: Trained, shots: Bits) -> Walk:
        """Each core's best shot is merged in turn, against the point as the cores before it left it."""
        land, variables = self.setting.land, np.flatnonzero(trained.reduction.fixing == FREE)
        for columns in trained.parts or (np.arange(len(variables)),):
            columns = np.sort(columns)
            walk = move(land, walk, variables[columns], *tally(shots[:, columns]))
        return reweigh(land, walk, variables)

    def _seen(self, trained: Trained) -> float:
        if trained.fit is None or trained.fit.seen is None:
            return -np.inf
        return self._worth(trained.qubit_map.lift(self.setting.land.problem, trained.fit.seen[None]))

    def _worth(self, point: Bits) -> float:
        """The value of one point `(1, variables)`, or -inf if it is infeasible."""
        problem = self.setting.land.problem
        return float(problem.values(point)[0]) if problem.feasible(point)[0] else -np.inf
