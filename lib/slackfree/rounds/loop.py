"""The one loop that every run takes. `solve`, the flows and `collect` differ only in where the shots come from."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Generic

import numpy as np

from slackfree.basics import seconds_left
from slackfree.rounds.progress import Measurement, P, Progress, Round, Rounds
from slackfree.rounds.single_round import Sample, SingleRound
from slackfree.train import Trained

PROVED = "The bound proves this answer."
Measure = Callable[[Round], Measurement | None]
"""None means that the shots are yet to be bought, so the run waits."""


@dataclass(frozen=True, eq=False)
class Checkpoint(Generic[P]):
    """How far the loop has come. It can be taken up again from here."""

    progress: P
    planned: Round | None = None
    """The round that has had no shots yet."""
    waiting: bool = False
    note: str | None = None
    """Why the rounds ended."""

    @property
    def trained(self) -> Trained:
        """The circuit that the run's row describes: that of its best round, or else the one that is planned."""
        shown = self.progress.best_round or self.planned
        assert shown is not None
        return shown.trained


@dataclass(frozen=True)
class Allowance:
    """What may end a run before its strategy does."""

    deadline: float | None = None
    """By `time.time`, since a paid run outlives its process."""
    rounds: int | None = None
    cancelled: bool = False

    def why_spent(self, progress: Progress) -> str | None:
        if self.rounds is not None and progress.number >= self.rounds:
            return "The rounds were cancelled." if self.cancelled else "The budget ended the rounds."
        # A simulation cannot be cut short, nor can a round of many circuits, so none starts that would end too late.
        last = progress.history[-1]
        beside_shots = last.seconds_train + last.seconds_score if last.circuits > 1 else 0.0
        too_late = seconds_left() <= last.seconds_sample + beside_shots
        if too_late or (self.deadline is not None and time.time() > self.deadline):
            return "The time limit ended the rounds."
        return None


def take_rounds(
    rounds: Rounds[P], first: Checkpoint[P], measure: Measure, allowance: Allowance, plan: Callable[[P], Round]
) -> Iterator[Checkpoint[Any]]:
    """From a planned round on, yield a checkpoint after each round. The last has ended, or waits for shots.

    `plan` is `rounds.plan`, or a flow's task around it.
    """
    progress, planned = first.progress, first.planned
    assert planned is not None
    while _can_run(planned, progress):
        if not planned.trained.qubits and planned.trained.fit is None:
            yield _without_qubits(rounds, planned.trained)
            return
        measurement = measure(planned)
        if measurement is None:
            yield Checkpoint(progress, planned, waiting=True)
            return
        progress = rounds.advance(progress, planned, *measurement)
        if rounds.finished(progress):
            yield Checkpoint(progress, note=PROVED if rounds.proved(progress) else None)
            return
        if reason := allowance.why_spent(progress):
            yield Checkpoint(progress, note=reason)
            return
        yield Checkpoint(progress)
        planned = plan(progress)
    yield Checkpoint(progress, planned)


def score_round(single: SingleRound, measurement: Measurement) -> Checkpoint[Sample]:
    """The loop, for a single round whose shots are at hand."""
    progress = single.begin()
    return Checkpoint(single.advance(progress, single.plan(progress), *measurement))


def _can_run(planned: Round, progress: Progress) -> bool:
    """Not with too many qubits, nor if a later round has found no core."""
    trained = planned.trained
    return not trained.limit and (trained.fit is not None or not progress.history)


def _without_qubits(rounds: Rounds[P], trained: Trained) -> Checkpoint[Sample]:
    """Every variable is fixed, so there is one point to score, and no backend is asked."""
    single = SingleRound(rounds.problem, rounds.seed, rounds.shots, lambda: trained, solutions=rounds.solutions)
    return score_round(single, Measurement(np.zeros((rounds.shots, 0), dtype=np.uint8)))
