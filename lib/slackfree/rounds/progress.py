"""What the loop asks of a run's rounds, and what it carries between them. All of that can wait in a store."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from slackfree.basics import Bits, Indices, Matrix
from slackfree.problems import Problem
from slackfree.score import Scores, shot_values
from slackfree.strategy import RoundSummary, Walk
from slackfree.train import Trained


@dataclass(frozen=True, eq=False)
class Round:
    """Circuits that are ready for their shots."""

    trained: Trained
    """The first circuit."""
    walk: Walk | None
    """In a search, where the round was planned."""
    seed: int
    """For a simulator's shots."""
    dived: float | None = None
    """The best value that a dive found while it chose the cores, if any ran."""
    seeks_runners_up: bool | None = None
    further: tuple[Trained, ...] = ()
    angles: Matrix | None = None
    """In a step of training on a device: the optimiser's, a row for each circuit."""

    @property
    def circuits(self) -> tuple[Trained, ...]:
        return self.trained, *self.further


class Measurement(NamedTuple):
    shots: Bits
    """Of the round's first circuit. A circuit that failed has no rows, but some circuit has."""
    seconds: float = 0.0
    unloaded: float | None = None
    """The share of the shots in which a site had no atom."""
    further: tuple[Bits, ...] = ()


@dataclass(frozen=True, eq=False)
class BestRound:
    """The circuit that gave the best point, or else came nearest to one. It is stored, with its counts."""

    trained: Trained
    shots: Bits
    counts: Indices


@dataclass(frozen=True, eq=False, kw_only=True)
class Progress(ABC):
    """What the rounds so far have brought."""

    history: tuple[RoundSummary, ...] = ()
    best_round: BestRound | None = None
    solutions: Bits | None = None
    """The best distinct feasible shots, if the user has asked for them."""

    @property
    def number(self) -> int:
        return len(self.history)

    @property
    def stored_rounds(self) -> Sequence[RoundSummary]:
        """Those that get a row of their own in the store."""
        return ()

    @abstractmethod
    def scores(self, problem: Problem, reference: float | None) -> tuple[Scores, dict[str, Scores]]:
        """Of the circuit, and of each control that takes shots."""


P = TypeVar("P", bound=Progress)


class Rounds(ABC, Generic[P]):
    """The loop's steps. Each follows from its arguments alone, so any process can take the next one."""

    problem: Problem
    seed: int
    shots: int
    solutions: int | None
    """How many of the best shots to keep."""

    @abstractmethod
    def begin(self) -> P: ...

    @abstractmethod
    def plan(self, progress: P) -> Round:
        """Choose the next cores, and build their circuits."""

    def planning(self) -> AbstractContextManager[Callable[[P], Round]]:
        """`plan` for one round after another, with whatever it helps to keep at hand between them."""
        return nullcontext(self.plan)

    @abstractmethod
    def advance(
        self, progress: P, planned: Round, shots: Bits, seconds: float = 0.0, unloaded: float | None = None,
        further: Sequence[Bits] = (),
    ) -> P:  # fmt: skip
        """Accept the round's shots, and give each control the same round, with as many shots of its own."""

    @abstractmethod
    def finished(self, progress: P) -> bool: ...

    def proved(self, progress: P) -> bool:
        """Whether the bound leaves no room for a better point."""
        return False

    def summary(self, planned: Round, shots: Sequence[Bits], seconds: float, unloaded: float | None) -> RoundSummary:
        """What a round's circuits and shots tell by themselves."""
        measured = [(trained, its) for trained, its in zip(planned.circuits, shots, strict=True) if len(its)]
        cores = [pair for trained, its in measured for pair in zip(trained.cores, trained.split(its), strict=True)]
        fits = [trained.fit for trained in planned.circuits if trained.fit]
        held_shares = [core.held.kept_share(its) for core, its in cores if core.held]
        summary = RoundSummary(
            qubits=max(core.width for core, _ in cores),
            cores=sum(len(core.parts) or 1 for core, _ in cores),
            # A dimod sampler may give fewer, and atoms give a row for each copy of a shot.
            shots=sum(min(len(its), self.shots) for _, its in measured),
            circuits=len(planned.circuits),
            whole=not planned.trained.reduction.by_guess,
            control_values=best_by_name(*(seen_in_training(self.problem, trained) for trained in planned.circuits)),
            training_samples=sum(fit.evaluations for fit in fits),
            annealing_samples=sum(fit.annealing.evaluations for fit in fits if fit.annealing),
            held_share=fmean(held_shares) if held_shares else None,
            unloaded_share=unloaded,
            seconds_train=planned.trained.seconds,
            seconds_sample=seconds,
        )
        if planned.dived is None:
            return summary
        return replace(summary, control_values=summary.control_values | {"dive": planned.dived})


def seen_in_training(problem: Problem, trained: Trained) -> dict[str, float]:
    """The values of the controls that a circuit sets before any shot."""
    fit, seen = trained.fit, {}
    if fit and fit.annealing and fit.annealing.evaluations:
        seen["annealing"] = fit.annealing.seen
    if fit and (fit.seen is not None or fit.evaluations):
        seen["training"] = fit.seen
    return {
        name: -np.inf if shot is None else float(shot_values(problem, trained.qubit_map, shot[None])[0])
        for name, shot in seen.items()
    }


def best_by_name(*values: dict[str, float]) -> dict[str, float]:
    names = dict.fromkeys(name for each in values for name in each)
    return {name: max(each.get(name, -np.inf) for each in values) for name in names}
