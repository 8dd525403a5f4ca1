"""The best distinct feasible shots so far, and the rounds that look for more."""

from dataclasses import replace

import numpy as np

from slackfree.basics import Bits, solver_of, tally, time_is_up
from slackfree.encode import QubitMap
from slackfree.problems import Problem
from slackfree.reduce import Reduction
from slackfree.rounds.cores.contract import Choice, Context, Cores
from slackfree.rounds.exclusion import changing_one, rows_against
from slackfree.rounds.landscape import Landscape
from slackfree.rounds.progress import Progress
from slackfree.rounds.walk import Walk

CHUNK = 64
"""Shots that are lifted to the whole model at once."""
PATIENCE = 12
"""After so many rounds in a row that find no new one, the model is taken to have no more."""
STEEPER = 2.0
"""The factor on the penalties for each such round, since a poor runner-up may lose to a point that breaks a row."""


def with_shots(
    kept: Bits | None, most: int, problem: Problem, qubit_map: QubitMap, shots: Bits, best: Bits | None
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


def are_lacking(progress: Progress, most: int | None) -> bool:
    """Whether there is an answer, but fewer than were asked for, and still hope of more."""
    if most is None or progress.solutions is None:
        return False
    return 0 < len(progress.solutions) < most and (progress.fruitless or 0) < PATIENCE


def choose_beside(cores: Cores, context: Context, progress: Progress, random: np.random.Generator) -> Choice:
    """Cores around one of the solutions, for a circuit whose energy rules them all out."""
    known, problem = progress.solutions, context.landscape.problem
    assert known is not None
    fruitless = progress.fruitless or 0
    point = known[random.integers(len(known))] if fruitless else known[0]
    further = rows_against(known, problem.decision_digits)
    if fruitless % 2:
        further += changing_one(point, problem.decision_digits, random)
    # A register of atoms cannot hold such rows, and its shots vary by themselves.
    holds_rows = solver_of(context.settings.solver).machine != "atoms"
    landscape = Landscape(problem, context.landscape.dual, further if holds_rows else None)

    # What the bound has fixed holds for the optimum alone.
    left_out = max(problem.variables - context.budget, 0)
    reduction = replace(Reduction.none(problem), by_guess=left_out)
    settings = context.settings.model_copy(update={"penalty": STEEPER**fruitless * context.settings.penalty})
    context = replace(context, landscape=landscape, reduction=reduction, settings=settings)
    walk = Walk(point, landscape.first_weights, progress.walk.released, cuts=progress.walk.cuts)
    choice = cores.choose(context, walk, progress.number if left_out else 0, random)
    return replace(choice, walk=replace(progress.walk, point=point))
