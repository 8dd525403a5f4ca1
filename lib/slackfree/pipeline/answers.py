"""What a user goes on to work with: the runners-up, each constraint by name, and why there is no answer."""

from dataclasses import replace
from typing import Any

import numpy as np

from slackfree.basics import Bits, Vector
from slackfree.pipeline.result import Result
from slackfree.problems import Problem
from slackfree.problems.explaining import Standing
from slackfree.rounds.progress import BestRound, Progress
from slackfree.score import best_of
from slackfree.score.scores import chunk_of

MOST_CONSTRAINTS = 100_000
"""A table of more would take longer to write than the run."""


def solutions_of(problem: Problem, progress: Progress) -> list[dict[str, Any]] | None:
    if progress.solutions is None:
        return None
    if not len(progress.solutions):
        return []
    objectives = problem.sign * problem.values(progress.solutions) + 0.0
    # Two codes of an ordered set stand for the same solution where it lies on a corner.
    labels = [problem.label(point) for point in progress.solutions]
    distinct = {repr(label): (label, objective) for label, objective in zip(labels, objectives, strict=True)}
    return [{"objective": float(objective), "solution": label} for label, objective in distinct.values()]


def with_explanation(
    result: Result, problem: Problem, best_round: BestRound, best: Bits | None, multipliers: list[float] | None
) -> Result:
    """At the best shot, or else at the one that is nearest to feasible."""
    if problem.constraints > MOST_CONSTRAINTS or (best is None and lacks_verdict(problem)):
        return result
    standing = problem.standing(_nearest_shot(problem, best_round) if best is None else best)
    prices = None if multipliers is None else problem.shadow_prices(np.array(multipliers))
    table = _table(standing, None if prices is None else problem.sign * prices)
    nearest = {"solution": standing.solution, "broken": _broken(standing)} if best is None else None
    return replace(result, by_constraint=table, nearest=nearest)


def lacks_verdict(problem: Problem) -> bool:
    """Whether the time limit cut a shot's linear program short, so that the shot may be feasible after all."""
    return problem.completion is not None and problem.completion.was_cut_short


def _nearest_shot(problem: Problem, best_round: BestRound) -> Bits:
    """The fewest broken rows, and then the least excess."""
    rows, chunk = problem.model.rows, chunk_of(problem)
    distances: list[tuple[int, float]] = []
    for start in range(0, len(best_round.shots), chunk):
        excess = rows.violations(best_round.trained.qubit_map.lift(problem, best_round.shots[start : start + chunk]))
        distances += zip((excess > 0).sum(axis=1), excess @ (1 / rows.mean_coefficients), strict=True)
    nearest = best_round.shots[[distances.index(min(distances))]]
    return np.asarray(best_round.trained.qubit_map.lift(problem, nearest)[0])


def _table(standing: Standing, prices: Vector | None) -> list[dict[str, Any]]:
    columns = {
        "activity": standing.activities,
        "lower": standing.lower,
        "upper": standing.upper,
        "slack": standing.slacks,
        "multiplier": np.full(len(standing.names), np.nan) if prices is None else prices,
    }
    names = standing.names[: standing.shown]
    return [
        {"name": name} | {key: _plain(each[row]) for key, each in columns.items()} for row, name in enumerate(names)
    ]


def restated(table: list[dict[str, Any]], standing: Standing) -> list[dict[str, Any]]:
    """The same constraints and multipliers, at another point."""
    rows = zip(table, standing.activities, standing.slacks, strict=False)
    return [row | {"activity": _plain(activity), "slack": _plain(slack)} for row, activity, slack in rows]


def _broken(standing: Standing) -> list[dict[str, Any]]:
    excess = -standing.slacks
    faults = {standing.names[row]: float(excess[row]) for row in np.flatnonzero(standing.broken).tolist()}
    return [{"name": name, "amount": _plain(amount)} for name, amount in (faults | standing.other_faults).items()]


def _plain(number: float) -> float | None:
    """Without the dust of rounding, and null where JSON has no such number."""
    if not np.isfinite(number):
        return None
    return 0.0 + float(number if float(number).is_integer() else f"{number:.12g}")


def with_repair_first(result: Result, problem: Problem) -> Result:
    """For `--repair`: the repaired answer in the place of the measured one. It changes nothing that is stored."""
    if not result.is_better(result.repaired_objective, result.raw_objective):
        return result
    point = (problem.start_from(result.repaired_solution).fixing == 1).astype(np.uint8)
    # A solution does not show every bit. Where those that it hides matter, no table is better than a wrong one.
    is_same = best_of(problem, point[None], result.repaired_objective).gap == 0
    table = restated(result.by_constraint, problem.standing(point)) if result.by_constraint and is_same else None
    return replace(result, repaired_first=True, by_constraint=table)
