"""Large-neighbourhood search: each round frees cores around the current point, and the shots repair them."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from slackfree.backends import Backend
from slackfree.basics import FREE, STRATEGIES, Bits, InputError, Settings, seconds_left, tally, time_is_up, within
from slackfree.basics.clock import note_cut_short
from slackfree.basics.registry import kind_of
from slackfree.duals import Dual
from slackfree.problems import Problem
from slackfree.reduce import Reduction
from slackfree.rounds.moves import Moves, Sampled
from slackfree.rounds.progress import BestRound, Progress, Round, Rounds, best_by_name
from slackfree.rounds.runners_up import RunnersUp, with_shots
from slackfree.score import Best, Scores, best_of
from slackfree.solvers import solver_of
from slackfree.strategy import ChosenCores, Context, OneCore, RoundSummary, Strategy, Walk
from slackfree.strategy.cores.contract import draw_seed
from slackfree.strategy.defaults import landscape_of, strategy_for
from slackfree.train import CONTROLS, TWIN, control_shots

PLANNING, ACCEPTING = 5, 6
"""These set a round's random numbers apart from the other streams of the same seed."""
START_SHARE = 0.5
"""The most that the first point takes of the time that is left. A hard relaxation would leave none for shots."""


@dataclass(frozen=True, eq=False, kw_only=True)
class SearchProgress(Progress):
    walk: Walk
    control_walks: dict[str, Walk]
    """The same loop, fed by each control's own shots."""
    start: float = -np.inf
    """The value of the first point."""
    fruitless: int = 0
    """Rounds that have looked for runners-up since the last new one."""

    @property
    def stored_rounds(self) -> Sequence[RoundSummary]:
        return self.history

    def scores(self, problem: Problem, reference: float | None) -> tuple[Scores, dict[str, Scores]]:
        theirs = {name: _scores(problem, walk, reference) for name, walk in self.control_walks.items()}
        return _scores(problem, self.walk, reference), theirs


class Search(Rounds[SearchProgress]):
    def __init__(
        self, problem: Problem, dual: Dual, settings: Settings, backend: Backend, circuits: int | None = None
    ) -> None:
        """`circuits` takes the place of the settings' own."""
        self.problem = problem = settings.dual.formulate(problem)
        self.settings, self.seed, self.shots = settings, settings.seed, settings.shots
        self.solutions, self.runners_up = settings.solutions, RunnersUp(settings.solutions or 1)
        self.solver = solver_of(settings.solver)
        self.cores = self.solver.cores or OneCore()

        budget = backend.width(settings) if settings.qubits == "device" else settings.qubits
        reduction = Reduction.none(problem) if budget is None else self.cores.reduce(problem, dual, budget)
        landscape = landscape_of(problem, dual, reduced=budget is not None)
        budget = budget or max(problem.variables, 1)
        strategy = self.cores.tailor(strategy_for(landscape, reduction, budget, settings, backend.paid), landscape)
        strategy = replace(strategy, circuits=circuits or settings.circuits_a_round)
        if settings.strategy:
            strategy = _tailored(strategy, settings.strategy)
        self.context = Context(landscape, settings, backend, budget, reduction, strategy, self.solver)

    @cached_property
    def needed(self) -> bool:
        """Whether it would do anything that a single round does not."""
        if not self.problem.variables:
            return False
        wants_runners_up = (self.solutions or 1) > 1 and self.settings.rounds != 1
        return self._improves or (wants_runners_up and self._fits(self.context.budget))

    def begin(self) -> SearchProgress:
        landscape, strategy = self.context.landscape, self.context.strategy
        with within(START_SHARE * seconds_left()):
            point = np.asarray(strategy.start(landscape))
            if time_is_up():
                note_cut_short("the first point's linear programs")
        if point.shape != (self.problem.variables,) or not np.isin(point, (0, 1)).all():
            raise InputError(f"A strategy's start must return a 0 or a 1 for each of {self.problem.variables:,} bits.")
        walk = Walk(point.astype(np.uint8), strategy.weights.first(landscape))
        (value,) = self.problem.feasible_values(walk.point[None])
        return SearchProgress(walk=walk, control_walks=dict.fromkeys(self.controls, walk), start=float(value))

    def plan(self, progress: SearchProgress, aside: bool = False) -> Round:
        """A round that is planned `aside` has other random numbers than the one that is next."""
        started, random = time.perf_counter(), self._random(PLANNING, progress.number)
        if aside:
            (random,) = random.spawn(1)
        if seeks := not aside and self._seeks_runners_up(progress):
            assert progress.solutions is not None
            context, walk = self.runners_up.beside(
                self.context, progress.walk, progress.solutions, progress.fruitless, random
            )
            chosen = [self.cores.choose(context, walk, progress.number if context.reduction.by_guess else 0, random)]
            walk = replace(progress.walk, point=walk.point)
        else:
            chosen = self._choose(progress.walk, progress.number, random)
            walk = chosen[0].walk
        first, *further = (cores.build() for cores in chosen)
        first = replace(first, seconds=time.perf_counter() - started)
        further = [trained for trained in further if trained.fit]
        return Round(first, walk, draw_seed(random), self._best_dive(chosen), seeks or None, tuple(further))

    def advance(
        self, progress: SearchProgress, planned: Round, shots: Bits, seconds: float = 0.0,
        unloaded: float | None = None, further: Sequence[Bits] = (),
    ) -> SearchProgress:  # fmt: skip
        started, number, before = time.perf_counter(), progress.number, progress.walk
        measured = zip(planned.circuits, (shots, *further), strict=True)
        circuits = {place: Sampled(*pair) for place, pair in enumerate(measured) if len(pair[1])}
        cores = [core for circuit in circuits.values() for core in circuit.by_core()]
        walk, credited = self._moves(number).take(planned.walk or before, cores)
        counts = {place: len(circuit.shots) for place, circuit in circuits.items()}
        walks = {name: self._control(name, its, number, counts) for name, its in progress.control_walks.items()}

        summary = self.summary(planned, (shots, *further), seconds, unloaded)
        so_far = progress.history[-1].control_values if number else {"start": progress.start}
        theirs = {name: its.value for name, its in walks.items()}
        summary = replace(
            summary,
            moved=not np.array_equal(walk.point, before.point),
            broken_rows=int(self.context.landscape.broken(walk.point).sum()),
            value=walk.value,
            control_values=best_by_name(so_far, summary.control_values) | theirs,
            seconds_score=time.perf_counter() - started,
        )
        is_nearest = walk.best is None and all(summary.broken_rows <= each.broken_rows for each in progress.history)
        if is_nearest or walk.value > before.value:
            progress = replace(progress, best_round=BestRound(credited.trained, *tally(credited.shots)))
        progress = replace(progress, walk=walk, control_walks=walks, history=(*progress.history, summary))
        return self._with_solutions(progress, planned, cores)

    def finished(self, progress: SearchProgress) -> bool:
        rounds = self.settings.rounds
        if rounds != "auto" and progress.number >= rounds:
            return True
        return self._has_its_answer(progress) and not self.runners_up.are_lacking(
            progress.solutions, progress.fruitless
        )

    def proved(self, progress: SearchProgress) -> bool:
        return self.problem.proves(self.context.landscape.dual.bound, progress.walk.value)

    @property
    def controls(self) -> tuple[str, ...]:
        """Those that take shots."""
        if not self.settings.controls:
            return ()
        return (*CONTROLS, TWIN) if self.solver.has_twin else CONTROLS

    def _choose(self, walk: Walk, number: int, random: np.random.Generator) -> list[ChosenCores]:
        """For each circuit, at the same point, and with its own random numbers and turn of the neighbourhoods."""
        strategy, walk = self.context.strategy, walk.with_own_memory()
        if strategy.at_best and random.random() < strategy.at_best:
            walk = walk.at_best()
        randoms = [random, *random.spawn(strategy.circuits - 1)]
        first = number * strategy.circuits
        return [self.cores.choose(self.context, walk, first + place, own) for place, own in enumerate(randoms)]

    def _control(self, name: str, walk: Walk, number: int, counts: dict[int, int]) -> Walk:
        """The control's walk after the same round. For each circuit that gave shots, by its place, it has as many."""
        random = self._random(PLANNING, number)
        chosen, sampled = self._choose(walk, number, random), []
        for place, count in counts.items():
            if name == TWIN:
                sampled += [Sampled(core, twin.sample(count, random)) for core, twin in chosen[place].twins()]
                continue
            for core in chosen[place].untrained().cores:
                sampled.append(Sampled(core, control_shots(name, core.warm, core.held, count, random)))
        return self._moves(number).take(chosen[0].walk, sampled)[0] if sampled else walk

    def _moves(self, number: int) -> Moves:
        return Moves(self.context.landscape, self.context.strategy, number, self._random(ACCEPTING, number))

    def _random(self, stream: int, number: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, stream, number])

    def _best_dive(self, chosen: list[ChosenCores]) -> float | None:
        dives = [values for cores in chosen for values in cores.dives]
        if not dives or not self.settings.controls:
            return None
        points = np.array([self.context.landscape.windows.rounded(values) for values in dives])
        return float(self.problem.feasible_values(points).max())

    def _with_solutions(self, progress: SearchProgress, planned: Round, cores: list[Sampled]) -> SearchProgress:
        if not self.solutions:
            return progress
        solutions, fruitless = progress.solutions, progress.fruitless
        for trained, shots in cores:
            solutions = with_shots(
                solutions, self.solutions, self.problem, trained.qubit_map, shots, progress.walk.best
            )
        if planned.seeks_runners_up and progress.solutions is not None and solutions is not None:
            fruitless = 0 if len(solutions) > len(progress.solutions) else fruitless + 1
        return replace(progress, solutions=solutions, fruitless=fruitless)

    @cached_property
    def _improves(self) -> bool:
        """Whether later rounds look for a better answer."""
        settings, reduction = self.settings, self.context.reduction
        if reduction.by_guess or self.solver.cores:
            return True
        # Nothing was guessed, so there are rounds only if the user asks for them, and the circuit fits.
        qubits = int((reduction.fixing == FREE).sum())
        if settings.start:
            return self._fits(qubits)
        repeats = settings.rounds != "auto" or settings.time_limit is not None or settings.shapes_rounds
        return repeats and qubits > 0 and self._fits(qubits)

    def _fits(self, qubits: int) -> bool:
        return qubits <= (self.context.backend.width(self.settings) or qubits)

    def _has_its_answer(self, progress: SearchProgress) -> bool:
        if self.proved(progress) or not self._improves:
            return True
        if not progress.history:
            return False
        bound = self.context.landscape.dual.bound
        is_hopeless = self.settings.rounds == "auto" and bound is not None and self.problem.model.lies_above(bound)
        return is_hopeless or bool(self.context.strategy.stop(progress.walk, progress.history))

    def _seeks_runners_up(self, progress: SearchProgress) -> bool:
        """Once the answer stands. Where the rounds are counted or timed, they take turns with the search."""
        if not self.runners_up.are_lacking(progress.solutions, progress.fruitless):
            return False
        is_timed = self.settings.time_limit is not None and not self.context.backend.paid
        takes_turns = is_timed or self.settings.rounds != "auto"
        return self._has_its_answer(progress) or (takes_turns and progress.number % 2 == 1)


def _tailored(default: Strategy, name: str) -> Strategy:
    strategy = STRATEGIES.load(name)(default)
    if not isinstance(strategy, Strategy):
        raise STRATEGIES.broken(name, f"must return a Strategy, and what it returned is {kind_of(strategy)}")
    return strategy


def _scores(problem: Problem, walk: Walk, reference: float | None) -> Scores:
    """A search keeps no shots, so only its best point and its last are repaired."""
    raw, candidates, counts = Best(), problem.repair(walk.point[None]), walk.counts
    if walk.best is not None:
        raw = best_of(problem, walk.best[None], reference)
        candidates = np.vstack([walk.best, problem.repair(np.array([walk.best, walk.point]))])
    optimum_share = None
    if raw.gap is not None:
        optimum_share = counts.at_best / counts.seen if raw.gap <= 0 else 0.0
    return Scores(raw, best_of(problem, candidates, reference), counts.feasible / max(counts.seen, 1), optimum_share)
