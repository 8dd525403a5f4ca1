"""The best known objective. It is used for scoring, and for nothing else."""

import csv
import time
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np

from slackfree.basics import FREE, seconds_left
from slackfree.duals import repairs_by_flips
from slackfree.problems import Problem, to_bits

ENUMERATED = 14
MAX_SEARCHED = 5_000_000
"""With more coefficients than this, a few seconds of search fall short of a greedy answer."""


@dataclass(frozen=True)
class Reference:
    """The best known objective."""

    value: float | None
    """In the user's sense. None and `proven` together mean that no point is feasible."""
    proven: bool
    source: str


@cache
def published() -> dict[str, dict[str, str]]:
    """Published optima of public benchmarks, by the hash of their model, so a file's name plays no part."""
    lines = files("slackfree.reference").joinpath("published.csv").read_text(encoding="utf-8").splitlines()
    return {row["model_id"]: row for row in csv.DictReader(line for line in lines if not line.startswith("#"))}


def find_reference(problem: Problem, seconds: float) -> Reference:
    """A known optimum, or else what enumeration, HiGHS or a local search finds within `seconds`.

    Args:
        problem: What to look up.
        seconds: The time for a search, where 0 asks for none.

    Returns:
        The objective, in the user's sense, with its source and whether it is proved.
    """
    if problem.known is not None:
        return Reference(problem.known, True, "file")
    if row := published().get(problem.model_id):
        return Reference(float(row["value"]), row["proven"] == "yes", "published")
    if not seconds:
        return Reference(None, False, "none")
    if problem.variables <= ENUMERATED and not problem.completion:
        points = to_bits(np.arange(2**problem.variables), problem.variables)
        values = problem.model.values(points[problem.feasible(points)])
        return Reference(problem.sign * float(values.max()) + 0.0 if len(values) else None, True, "enumeration")
    return _best_found(problem, seconds)


def _best_found(problem: Problem, seconds: float) -> Reference:
    """HiGHS is weak on products and cannot take a large model, so there a local search goes first."""
    from slackfree.reference.highs import fits, solve_with_highs

    seconds = min(seconds, seconds_left())
    model, deadline, searched = problem.model, time.monotonic() + seconds, None
    size = model.rows.matrix.nnz + model.pairs.nnz + problem.variables
    if (model.pairs.nnz or not fits(model)) and size <= MAX_SEARCHED and _is_only_rows(problem):
        from slackfree.reference.search import search

        searched = search(model, seconds / 2 if fits(model) else seconds)
    solution, proven = solve_with_highs(problem, deadline - time.monotonic(), searched)
    found = {"highs": solution, "heuristic": searched}
    if not proven and (not repairs_by_flips(problem) or size * problem.variables <= 1e10):
        greedy = problem.repair(np.zeros((1, problem.variables), dtype=np.uint8))
        found["greedy"] = problem.improve(greedy[0]) if problem.feasible(greedy)[0] else None
    values = {
        source: float(problem.values(x[None])[0])
        for source, x in found.items()
        if x is not None and problem.feasible(x[None])[0]
    }
    if not values:
        return Reference(None, proven, "highs")
    best = max(values.values())
    by_highs = values.get("highs") == best and (proven or values.get("heuristic") != best)
    return Reference(problem.sign * best + 0.0, proven, "highs" if by_highs else "heuristic")


def _is_only_rows(problem: Problem) -> bool:
    return not problem.completion and problem.connectivity(np.full(problem.variables, FREE, dtype=np.int8)) is None
