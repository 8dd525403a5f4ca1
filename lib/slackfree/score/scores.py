"""The best shot as measured, and the best after repair."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from slackfree.basics import Bits, tally, time_is_up
from slackfree.encode import QubitMap
from slackfree.problems import Problem

COMPLETED_AT_ONCE = 16
"""Each shot of a mixed model may take an LP, so the clock is read after this many."""


@dataclass(frozen=True)
class Best:
    objective: float | None = None
    gap: float | None = None
    solution: Any = None
    point: Bits | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class Scores:
    """What a set of shots is worth."""

    raw: Best
    repaired: Best
    feasible_share: float
    optimum_share: float | None
    """The share of shots that are feasible and at least as good as the reference."""
    hurried: bool = False
    """Whether the time ran out, so that only the commonest shots were scored."""


def gap(problem: Problem, objective: float, reference: float | None) -> float | None:
    """In percent of the reference, or of 1 where the reference is 0. Positive is worse."""
    if reference is None:
        return None
    shortfall = problem.sign * (reference - objective)
    rounding = problem.precision.tie(problem.model.tolerance / 100 + 1e-13 * abs(reference))
    if abs(shortfall) <= max(rounding, 4 * np.spacing(abs(reference))):
        return 0.0
    return 100 * shortfall / (abs(reference) or 1)


def best_of(problem: Problem, points: Bits, reference: float | None) -> Best:
    """The best feasible one of a few points over all the variables."""
    values = problem.feasible_values(points)
    if values.max() == -np.inf:
        return Best()
    objective = problem.sign * float(values.max()) + 0.0
    point = points[values.argmax()]
    return Best(objective, gap(problem, objective, reference), problem.label(point), point)


def chunk_of(problem: Problem) -> int:
    """The shots that are checked at once, so that their arrays stay near two million numbers."""
    return max(1, 2_000_000 // max(problem.variables, len(problem.model.rows), 1))


def score(problem: Problem, qubit_map: QubitMap, shots: Bits, reference: float | None) -> Scores:
    """Check shots against the original problem, as measured and after repair.

    Args:
        problem: The original problem.
        qubit_map: From `Trained` or `Encoded`.
        shots: `(shots, qubits)`.
        reference: The objective that gaps are measured from, if there is one.

    Returns:
        The best of each form, and the shares of feasible and of optimal shots.
    """
    distinct, counts = tally(shots)
    values = np.full((2, len(distinct)), -np.inf)

    def forms(part: Bits) -> tuple[Bits, Bits]:
        lifted = np.ascontiguousarray(qubit_map.lift(problem, part))
        return lifted, problem.repair(lifted)

    chunk, scored = COMPLETED_AT_ONCE if problem.completion else chunk_of(problem), len(shots)
    for start in range(0, len(distinct), chunk):
        if start and time_is_up():
            scored = int(counts[:start].sum())
            break
        for row, points in zip(values, forms(distinct[start : start + chunk]), strict=True):
            row[start : start + chunk] = problem.feasible_values(points)

    def best(form: int) -> Best:
        return best_of(problem, forms(distinct[[values[form].argmax()]])[form], reference)

    feasible = values[0] > -np.inf
    optimal = None
    if reference is not None:
        gaps = np.array([gap(problem, problem.sign * value, reference) for value in values[0, feasible]])
        optimal = float(counts[feasible][gaps <= 0].sum() / scored)
    return Scores(best(0), best(1), float(counts[feasible].sum() / scored), optimal, scored < len(shots))


def coins(chances: Any, shots: int, seed: int) -> Bits:
    """A control: independent bits with these chances of 1."""
    random = np.random.default_rng([seed, 4])
    return np.array([random.random(len(chances)) < chances for _ in range(shots)], dtype=np.uint8)
