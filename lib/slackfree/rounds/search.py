"""Large-neighbourhood search: each round frees a core around the current point, and the shots repair it."""

import time
from dataclasses import replace
from functools import cached_property

import numpy as np

from slackfree.backends import Backend
from slackfree.basics import FREE, Bits, Settings, solver_of, tally
from slackfree.duals import Dual
from slackfree.encode import QubitMap
from slackfree.problems import Problem
from slackfree.reduce import Reduction
from slackfree.rounds.acceptance import keeping, move
from slackfree.rounds.cores.contract import Choice, Context
from slackfree.rounds.cores.one_core import OneCore
from slackfree.rounds.escape import after_round, is_restless
from slackfree.rounds.landscape import Landscape, fixing_of
from slackfree.rounds.neighbourhoods.learning import at_best, credited
from slackfree.rounds.progress import Progress, Round, draw_seed
from slackfree.rounds.runners_up import are_lacking, choose_beside
from slackfree.rounds.start import first_walk, whole_point
from slackfree.rounds.steps import Steps
from slackfree.rounds.stopping import has_stalled, is_hopeless, is_proved
from slackfree.rounds.walk import Walk
from slackfree.rounds.weights import reweigh
from slackfree.train import CONTROLS, Trained

ROUNDS = 5
"""Sets the rounds' random numbers apart from the other streams of the same seed."""


class Search(Steps):
    def __init__(self, problem: Problem, dual: Dual, settings: Settings, backend: Backend) -> None:
        problem = settings.dual.formulate(problem)
        super().__init__(problem, settings.seed, settings.shots, solutions=settings.solutions)
        self.cores = solver_of(settings.solver).cores or OneCore()
        budget = backend.width(settings) if settings.qubits == "device" else settings.qubits
        reduction = Reduction.none(problem) if budget is None else self.cores.reduce(problem, dual, budget)
        self.context = Context(Landscape(problem, dual), settings, backend, budget or problem.variables, reduction)

    @cached_property
    def needed(self) -> bool:
        """Whether it would do anything that a single round does not."""
        if not self.problem.variables:
            return False
        wants_runners_up = (self.solutions or 1) > 1 and self.context.settings.rounds != 1
        return self._improves or (wants_runners_up and self._fits(self.context.budget))

    @cached_property
    def _improves(self) -> bool:
        """Whether later rounds look for a better answer."""
        settings, reduction = self.context.settings, self.context.reduction
        if reduction.by_guess or solver_of(settings.solver).cores:
            return True
        # Nothing was guessed, so there are rounds only if the user counts them or gives time, and the circuit fits.
        qubits = int((reduction.fixing == FREE).sum())
        if settings.start:
            return self._fits(qubits)
        repeats = settings.rounds != "auto" or settings.time_limit is not None
        return repeats and qubits > 0 and self._fits(qubits)

    def _fits(self, qubits: int) -> bool:
        return qubits <= (self.context.backend.width(self.context.settings) or qubits)

    @property
    def _uses_its_time(self) -> bool:
        """Where rounds cost money, a stall ends them all the same."""
        return self.context.settings.time_limit is not None and not self.context.backend.paid

    def begin(self) -> Progress:
        walk = first_walk(
            self.context.landscape, self.context.reduction, self.context.budget, self.context.settings.start
        )
        (value,) = self.problem.feasible_values(walk.point[None])
        return Progress(walk, (walk,) * len(CONTROLS) if self.context.settings.controls else (), float(value))

    def finished(self, progress: Progress) -> bool:
        rounds = self.context.settings.rounds
        if rounds != "auto" and progress.number >= rounds:
            return True
        return self._has_its_answer(progress) and not are_lacking(progress, self.solutions)

    def _has_its_answer(self, progress: Progress) -> bool:
        if self.proved(progress) or not self._improves:
            return True
        if self.context.settings.rounds != "auto":
            return False
        return is_hopeless(self.context) if self._uses_its_time else has_stalled(self.context, progress)

    def _seeks_runners_up(self, progress: Progress) -> bool:
        """Once the answer stands. Where the rounds are counted or timed, they take turns with the search."""
        if not are_lacking(progress, self.solutions):
            return False
        is_limited = self.context.settings.rounds != "auto" or self._uses_its_time
        return self._has_its_answer(progress) or (is_limited and progress.number % 2 == 1)

    def proved(self, progress: Progress) -> bool:
        return is_proved(self.context, progress)

    def plan(self, progress: Progress, aside: bool = False) -> Round:
        """A round that is planned `aside` has other random numbers than the one that is next."""
        started, random = time.perf_counter(), self.random_for(progress.number)
        if aside:
            (random,) = random.spawn(1)
        seeks = not aside and self._seeks_runners_up(progress)
        if seeks:
            choice = choose_beside(self.cores, self.context, progress, random)
        else:
            choice = self.cores.choose(self.context, progress.walk, progress.number, random)
        trained = choice.build()
        trained = replace(trained, seconds=time.perf_counter() - started)
        return Round(trained, choice.walk, draw_seed(random), self._best_dive(choice), seeks or None)

    def _best_dive(self, choice: Choice) -> float | None:
        if not choice.dives or not self.context.settings.controls:
            return None
        points = np.array([whole_point(self.context.landscape, values) for values in choice.dives])
        return float(self.problem.feasible_values(points).max())

    def brought_to(self, planned: Round, progress: Progress) -> Round:
        """The same circuit, with the other variables at a later point."""
        trained, walk = planned.trained, progress.walk
        if planned.walk.strayed is not None:
            walk = at_best(walk)
        fixing = fixing_of(walk.point, np.flatnonzero(trained.reduction.fixing == FREE))
        trained = replace(trained, reduction=replace(trained.reduction, fixing=fixing), qubit_map=QubitMap(fixing))
        walk = replace(walk, tried=planned.walk.tried, released=planned.walk.released)
        return replace(planned, trained=trained, walk=walk)

    def random_for(self, number: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, ROUNDS, number])

    def _has_twin(self, planned: Round) -> bool:
        return solver_of(self.context.settings.solver).has_twin

    def _choice_for_control(self, walk: Walk, planned: Round, number: int, random: np.random.Generator) -> Choice:
        return self.cores.choose(self.context, walk, number, random)

    def _accept(self, walk: Walk, trained: Trained, shots: Bits) -> Walk:
        """Each core's best shot is merged in turn, against the point as the cores before it left it."""
        landscape = self.context.landscape
        variables = np.flatnonzero(trained.reduction.fixing == FREE)
        before = walk = keeping(walk, trained.fit.cuts if trained.fit else None)
        restless = is_restless(landscape, walk, self.context.budget)
        for part in trained.parts or (np.arange(len(variables)),):
            columns = np.sort(part)
            walk = move(landscape, walk, variables[columns], *tally(shots[:, columns]), restless)
        walk = after_round(landscape, before, credited(before, walk), self.context.budget)
        if windows := self.problem.windows:
            moved = np.flatnonzero(walk.point != before.point)
            walk = replace(walk, point=windows.centred(walk.point, moved))
        return reweigh(landscape, walk, variables)

    def _broken_rows(self, walk: Walk) -> int:
        return int(self.context.landscape.broken(walk.point).sum())
