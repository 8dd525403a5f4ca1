"""The best known objective. It is used for scoring, and for nothing else."""

import csv
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np

from slackfree.problems import Problem, to_bits

ENUMERATED = 14


@dataclass(frozen=True)
class Reference:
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
    """A known optimum, or else what enumeration or HiGHS finds within `seconds`."""
    if problem.known is not None:
        return Reference(problem.known, True, "file")
    if row := published().get(problem.model.fingerprint):
        return Reference(float(row["value"]), row["proven"] == "yes", "published")
    if not seconds:
        return Reference(None, False, "none")
    if problem.variables <= ENUMERATED:
        points = to_bits(np.arange(2**problem.variables), problem.variables)
        values = problem.model.values(points[problem.feasible(points)])
        return Reference(problem.sign * float(values.max()) + 0.0 if len(values) else None, True, "enumeration")
    from slackfree.reference.highs import solve_with_highs

    solution, proven = solve_with_highs(problem, seconds)
    found = [] if solution is None else [(solution, "highs")]
    if not proven:
        greedy = problem.repair(np.zeros((1, problem.variables), dtype=np.uint8))
        found += [(problem.improve(greedy[0]), "heuristic")] if problem.feasible(greedy)[0] else []
    if not found:
        return Reference(None, proven, "highs")
    value, source = max((float(problem.model.values(x[None])[0]), source) for x, source in found)
    return Reference(problem.sign * value + 0.0, proven, source)
