"""Training on the device: each of the optimiser's steps is a round, and a last round samples the trained circuit.

No optimiser's state is stored. It is started again and told the losses so far, so any process can take the next step.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from slackfree.basics import SOLVERS, Bits, Matrix, Settings, Vector, tally
from slackfree.basics.parts import OPTIMIZERS
from slackfree.problems import Problem
from slackfree.rounds.progress import BestRound, Round, Rounds
from slackfree.rounds.runners_up import with_shots
from slackfree.rounds.search import SearchProgress
from slackfree.score import shot_values
from slackfree.strategy import Walk
from slackfree.strategy.cores.contract import draw_seed
from slackfree.strategy.walk import ShotCounts
from slackfree.train import CONTROLS, Trained, control_shots
from slackfree.train.contract import Training
from slackfree.train.variational.optimizers import minimise
from slackfree.train.variational.paused import Paused

STEPS = 50
"""Unless the user counts them. Each is a task with its own wait in a queue, so they are fewer than on the simulator."""
SAMPLING, COINS = 8, 9
"""These set a round's random numbers apart from the other streams of the same seed."""
REHEARSED = 5
"""The steps for which an optimiser must be seen to repeat itself, before any is bought."""


@dataclass(frozen=True, eq=False, kw_only=True)
class TrainingProgress(SearchProgress):
    """A walk's point is its shot of the lowest energy in the last round. No core is chosen around it."""

    tried: tuple[tuple[Matrix, Vector], ...] = ()
    """The angles and the losses of each step whose circuits all gave shots."""
    has_ended: bool = False


@dataclass(eq=False)
class DeviceTraining(Rounds[TrainingProgress]):
    problem: Problem
    settings: Settings
    untrained: Callable[[], Trained]
    is_paid: bool
    asked_circuits: int

    def __post_init__(self) -> None:
        self.seed, self.shots, self.solutions = self.settings.seed, self.settings.shots, self.settings.solutions

    @cached_property
    def trained(self) -> Trained:
        """The core, with the circuit at its first angles."""
        return self.untrained()

    @property
    def most_rounds(self) -> int:
        """The steps and the last round. A number of `--rounds` counts both."""
        steps, rounds = self.settings.steps, self.settings.rounds
        limits = [steps + 1] if steps is not None else []
        if rounds not in (1, "auto"):
            limits.append(int(rounds))
        return min(limits, default=STEPS + 1)

    def rehearse(self) -> int:
        """The most circuits in a round. It refuses an optimiser that could not be taken up again."""

        def steps_on_made_up_losses() -> tuple[list[Matrix], int]:
            with self._optimiser() as optimiser:
                asked = [optimiser.step.angles]
                while len(asked) < REHEARSED and not optimiser.step.is_last:
                    optimiser.tell(np.cos(asked[-1]).sum(axis=1))
                    asked.append(optimiser.step.angles)
                return asked, optimiser.circuits

        (first, circuits), (second, _) = steps_on_made_up_losses(), steps_on_made_up_losses()
        if len(first) != len(second) or not all(map(_are_same, first, second)):
            raise self._does_not_repeat()
        return circuits

    def begin(self) -> TrainingProgress:
        walk = Walk(np.zeros(self.problem.variables, dtype=np.uint8), np.empty(0))
        controls = CONTROLS if self.settings.controls else ()
        return TrainingProgress(walk=walk, control_walks=dict.fromkeys(controls, walk))

    def plan(self, progress: TrainingProgress) -> Round:
        with self.planning() as plan:
            return plan(progress)

    @contextmanager
    def planning(self) -> Iterator[Callable[[TrainingProgress], Round]]:
        if self.trained.fit is None:
            yield lambda progress: Round(self.trained, None, self.seed)
            return
        with self._optimiser() as optimiser:
            heard = 0

            def plan(progress: TrainingProgress) -> Round:
                nonlocal heard
                for angles, losses in progress.tried[heard:]:
                    if not optimiser.step.is_last and _are_same(angles, optimiser.step.angles):
                        optimiser.tell(losses)
                    elif self.is_paid:
                        raise self._does_not_repeat()
                heard = len(progress.tried)
                return self._round(progress, optimiser)

            yield plan

    def advance(
        self, progress: TrainingProgress, planned: Round, shots: Bits, seconds: float = 0.0,
        unloaded: float | None = None, further: Sequence[Bits] = (),
    ) -> TrainingProgress:  # fmt: skip
        started, core, training = time.perf_counter(), planned.trained, self._training
        by_circuit = {place: core.split(its)[0] for place, its in enumerate((shots, *further)) if len(its)}
        losses = np.array([training.loss(its) for its in by_circuit.values()])
        ours = np.concatenate(list(by_circuit.values()))
        walk, walks = self._after(progress.walk, core, ours), {}
        for name, its in progress.control_walks.items():
            random = np.random.default_rng([self.seed, COINS, progress.number])
            walks[name] = self._after(its, core, control_shots(name, core.warm, core.held, len(ours), random))

        summary = replace(
            self.summary(planned, (shots, *further), seconds, unloaded),
            broken_rows=int(self.problem.model.rows.broken(walk.point[None]).sum()),
            value=walk.value,
            control_values={name: its.value for name, its in walks.items()},
            loss=float(losses.mean()),
            seconds_score=time.perf_counter() - started,
        )
        place, its_shots = next(iter(by_circuit.items()))
        progress = replace(
            progress,
            walk=walk,
            control_walks=walks,
            history=(*progress.history, summary),
            best_round=BestRound(planned.circuits[place], *tally(its_shots)),
            has_ended=planned.angles is None,
        )
        if planned.angles is not None and len(losses) == len(planned.angles):
            progress = replace(progress, tried=(*progress.tried, (planned.angles, losses)))
        if self.solutions:
            solutions = with_shots(progress.solutions, self.solutions, self.problem, core.qubit_map, ours)
            progress = replace(progress, solutions=solutions)
        return progress

    def finished(self, progress: TrainingProgress) -> bool:
        return progress.has_ended

    @property
    def _training(self) -> Training:
        fit = self.trained.fit
        if fit is None or fit.training is None:
            raise SOLVERS.broken(self.settings.solver, "must return a circuit with parameters, to train on the device")
        return fit.training

    def _optimiser(self) -> Paused:
        start, steps = self._training.start, self.most_rounds - 1
        if not steps or not len(start):
            return Paused(lambda energies: start, 1)
        optimise = partial(minimise, self.settings, start=start, steps=steps, circuits=self.asked_circuits)
        return Paused(optimise, self.asked_circuits)

    def _round(self, progress: TrainingProgress, optimiser: Paused) -> Round:
        """An optimiser that has not ended when its steps are spent leaves the best angles that it has tried."""
        started, step = time.perf_counter(), optimiser.step
        angles, is_last = step.angles, step.is_last or progress.number + 1 >= self.most_rounds
        if is_last and not step.is_last:
            tried = [pair for points, losses in progress.tried for pair in zip(losses, points, strict=True)]
            angles = min(tried, key=lambda pair: pair[0], default=(0.0, self._training.start))[1][None]

        assert self.trained.fit is not None
        fits = [replace(self.trained.fit, circuit=self._training.build(row), training=None) for row in angles]
        first, *further = (replace(self.trained, fit=fit) for fit in fits)
        seed = draw_seed(np.random.default_rng([self.seed, SAMPLING, progress.number]))
        first = replace(first, seconds=time.perf_counter() - started)
        return Round(first, None, seed, further=tuple(further), angles=None if is_last else angles)

    def _after(self, walk: Walk, core: Trained, measured: Bits) -> Walk:
        problem, (shots, counts) = self.problem, tally(measured)
        values = shot_values(problem, core.qubit_map, shots)
        lowest, best = core.qubit_map.lift(problem, shots[[self._training.energy(shots).argmin(), values.argmax()]])
        rounding, at_best = problem.precision.tie(problem.model.tolerance), walk.counts.at_best
        if values.max() > walk.value + rounding:
            walk, at_best = replace(walk, best=best, value=float(values.max())), 0
        is_feasible = np.isfinite(values)
        at_best += int(counts[is_feasible & (values >= walk.value - rounding)].sum())
        feasible = walk.counts.feasible + int(counts[is_feasible].sum())
        return replace(walk, point=lowest, counts=ShotCounts(walk.counts.seen + len(measured), feasible, at_best))

    def _does_not_repeat(self) -> Exception:
        return OPTIMIZERS.broken(
            self.settings.optimizer,
            "asks for other angles when it is told the same losses, so a paid run could not be taken up again; "
            "seed its random numbers inside the function",
        )


def _are_same(angles: Matrix, others: Matrix) -> bool:
    """Another processor may round otherwise."""
    return angles.shape == others.shape and bool(np.allclose(angles, others, rtol=0, atol=1e-6))
