"""The loop's simplest case: one core that holds all that the reduction leaves. A baseline always takes it."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from slackfree.basics import Bits, tally
from slackfree.problems import Problem
from slackfree.rounds.progress import BestRound, Progress, Round, Rounds
from slackfree.rounds.runners_up import with_shots
from slackfree.score import Scores, score
from slackfree.train import CONTROLS, TWIN, Trained, control_shots
from slackfree.train.schedules.twin import Twin

COINS = 4
"""Sets the controls' random numbers apart from the other streams of the same seed."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Sample(Progress):
    """No point moves, so every shot is kept, to be scored and repaired."""

    shots: Bits | None = None
    control_shots: dict[str, Bits] = field(default_factory=dict)

    def scores(self, problem: Problem, reference: float | None) -> tuple[Scores, dict[str, Scores]]:
        assert self.best_round is not None and self.shots is not None
        qubit_map = self.best_round.trained.qubit_map
        ours = score(problem, qubit_map, self.shots, reference)
        return ours, {name: score(problem, qubit_map, shots, reference) for name, shots in self.control_shots.items()}


@dataclass(eq=False)
class SingleRound(Rounds[Sample]):
    problem: Problem
    seed: int
    shots: int
    train: Callable[[], Trained]
    twin: Twin | None = None
    """For shots whose circuit is no longer at hand."""
    controls: bool = True
    solutions: int | None = None

    def begin(self) -> Sample:
        return Sample()

    def plan(self, progress: Sample) -> Round:
        return Round(self.train(), None, self.seed)

    def advance(
        self, progress: Sample, planned: Round, shots: Bits, seconds: float = 0.0, unloaded: float | None = None,
        further: Sequence[Bits] = (),
    ) -> Sample:  # fmt: skip
        started, trained = time.perf_counter(), planned.trained
        (shots,) = trained.split(shots)
        theirs = self.control_shots(trained, len(shots)) if self.controls else {}
        summary = replace(
            self.summary(planned, [shots], seconds, unloaded), seconds_score=time.perf_counter() - started
        )
        solutions = with_shots(None, self.solutions, self.problem, trained.qubit_map, shots) if self.solutions else None
        best_round = BestRound(trained, *tally(shots))
        return Sample(history=(summary,), best_round=best_round, solutions=solutions, shots=shots, control_shots=theirs)

    def finished(self, progress: Sample) -> bool:
        return progress.number > 0

    def control_shots(self, trained: Trained, count: int) -> dict[str, Bits]:
        def random() -> np.random.Generator:
            return np.random.default_rng([self.seed, COINS])

        shots = {name: control_shots(name, trained.warm, trained.held, count, random()) for name in CONTROLS}
        if twin := trained.fit.twin if trained.fit else self.twin:
            shots[TWIN] = twin.sample(count, random())
        return shots
