"""The best distinct feasible shots so far, and the rounds that look for more."""

from dataclasses import dataclass, replace

import numpy as np

from slackfree.basics import Bits, tally, time_is_up
from slackfree.encode import QubitMap
from slackfree.problems import Problem
from slackfree.reduce import Reduction
from slackfree.rounds.exclusion import changing_one, rows_against
from slackfree.strategy import Context, Walk
from slackfree.strategy.defaults import landscape_of

CHUNK = 64
"""Shots that are lifted to the whole model at once."""


def with_shots(
    kept: Bits | None, most: int, problem: Problem, qubit_map: QubitMap, shots: Bits, best: Bits | None = None
) -> Bits:
    """Best first. `best` is the search's own, which may join the shots of several cores."""
    points = np.empty((0, problem.variables), dtype=np.uint8) if kept is None else kept
    if best is not None:
        points = _best_distinct(np.vstack([best, points]), most, problem)
    distinct, _ = tally(shots)
    for start in range(0, len(distinct), CHUNK):
        if start and time_is_up():
            break
        points = _best_distinct(
            np.vstack([points, qubit_map.lift(problem, distinct[start : start + CHUNK])]), most, problem
        )
    return points


def _best_distinct(points: Bits, most: int, problem: Problem) -> Bits:
    values = problem.feasible_values(points)
    found: dict[bytes, int] = {}
    for index in np.argsort(-values, kind="stable")[: np.isfinite(values).sum()].tolist():
        found.setdefault(problem.decisions(points[index]), index)
        if len(found) == most:
            break
    return points[list(found.values())]


@dataclass(frozen=True)
class RunnersUp:
    """A round is fruitless if it looks for a new solution and finds none."""

    wanted: int
    """With the best one."""
    patience: int = 12
    """After so many fruitless rounds in a row, the model is taken to have no more."""
    steeper: float = 2.0
    """The factor on the penalties for each such round, since a poor runner-up may lose to a point that breaks a row."""

    def are_lacking(self, known: Bits | None, fruitless: int) -> bool:
        """Whether there is an answer, but fewer than were asked for, and still hope of more."""
        return known is not None and 0 < len(known) < self.wanted and fruitless < self.patience

    def beside(
        self, context: Context, walk: Walk, known: Bits, fruitless: int, random: np.random.Generator
    ) -> tuple[Context, Walk]:
        """At one of the `known` solutions, in a landscape that rules them all out."""
        problem, settings = context.landscape.problem, context.settings
        point = known[random.integers(len(known))] if fruitless else known[0]
        further = rows_against(known, problem.decision_digits)
        if fruitless % 2:
            further += changing_one(point, problem.decision_digits, random)
        # A register of atoms cannot hold such rows, and its shots vary by themselves.
        landscape = landscape_of(problem, context.landscape.dual, None if settings.machine == "atoms" else further)

        # What the bound has fixed holds for the optimum alone.
        reduction = replace(Reduction.none(problem), by_guess=max(problem.variables - context.budget, 0))
        settings = settings.model_copy(update={"penalty": self.steeper**fruitless * settings.penalty})
        context = replace(context, landscape=landscape, reduction=reduction, settings=settings)
        return context, Walk(point, context.strategy.weights.first(landscape), cuts=walk.cuts)
