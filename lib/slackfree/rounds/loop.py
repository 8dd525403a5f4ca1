"""The one loop that every run takes. `solve`, the flows and `collect` differ only in where the shots come from."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slackfree.basics import Bits, seconds_left
from slackfree.rounds.progress import Progress, Round
from slackfree.rounds.single_round import SingleRound
from slackfree.rounds.steps import Steps
from slackfree.train import Trained

PROVED = "The bound proves this answer."


class Measurement(NamedTuple):
    shots: Bits
    seconds: float = 0.0
    unloaded: float | None = None
    """The share of the shots in which a site had no atom."""


Measure = Callable[[Round], Measurement | None]
"""None means that the shots are yet to be bought, so the run waits."""


@dataclass(frozen=True, eq=False)
class State:
    progress: Progress
    planned: Round | None = None
    """The round that has had no shots yet."""
    waiting: bool = False
    note: str | None = None
    """Why the rounds ended."""

    @property
    def trained(self) -> Trained:
        """The circuit that the run's row describes: that of its best round, or else the one that is planned."""
        shown = self.progress.witness or self.planned
        assert shown is not None
        return shown.trained


@dataclass(frozen=True)
class Allowance:
    """What may end a run before its steps do."""

    deadline: float | None = None
    """By `time.time`, since a paid run outlives its process."""
    rounds: int | None = None
    cancelled: bool = False

    def why_spent(self, progress: Progress) -> str | None:
        if self.rounds is not None and progress.number >= self.rounds:
            return "The rounds were cancelled." if self.cancelled else "The budget ended the rounds."
        # A simulation cannot be cut short, so none starts that would end too late.
        too_late = seconds_left() <= progress.history[-1].seconds_sample
        if too_late or (self.deadline is not None and time.time() > self.deadline):
            return "The time limit ended the rounds."
        return None


def take_rounds(
    steps: Steps, state: State, measure: Measure, allowance: Allowance, plan: Callable[[Progress], Round]
) -> Iterator[State]:
    """From a state with a planned round, yield the state after each round. The last has ended, or waits for shots.

    `plan` is `steps.plan`, or a flow's task around it.
    """
    progress, planned = state.progress, state.planned
    assert planned is not None
    while _can_run(planned, progress):
        if not planned.trained.qubits and planned.trained.fit is None:
            yield _without_qubits(steps, planned.trained)
            return
        measurement = measure(planned)
        if measurement is None:
            yield State(progress, planned, waiting=True)
            return
        progress = steps.advance(progress, planned, *measurement)
        if steps.finished(progress):
            yield State(progress, note=PROVED if steps.proved(progress) else None)
            return
        if reason := allowance.why_spent(progress):
            yield State(progress, note=reason)
            return
        yield State(progress)
        planned = plan(progress)
    yield State(progress, planned)


def score_round(steps: SingleRound, measurement: Measurement) -> State:
    """The loop, for a single round whose shots are at hand."""
    progress = steps.begin()
    first = State(progress, steps.plan(progress))
    (state,) = take_rounds(steps, first, lambda _: measurement, Allowance(), steps.plan)
    return state


def _can_run(planned: Round, progress: Progress) -> bool:
    """Not with too many qubits, nor if a later round has found no core."""
    trained = planned.trained
    return not trained.limit and (trained.fit is not None or not progress.history)


def _without_qubits(steps: Steps, trained: Trained) -> State:
    """Every variable is fixed, so there is one point to score, and no backend is asked."""
    single = SingleRound(steps.problem, steps.seed, steps.shots, lambda: trained, solutions=steps.solutions)
    progress = single.begin()
    return State(single.advance(progress, single.plan(progress), np.zeros((steps.shots, 0), dtype=np.uint8)))
