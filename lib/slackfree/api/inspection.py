"""The rows that a conserving circuit holds, in the problem's own names."""

from itertools import pairwise
from typing import Any

from slackfree.basics import Settings
from slackfree.circuits.groups import literal_counts
from slackfree.encode import Energy
from slackfree.problems import Problem, Rows
from slackfree.problems.checks import tidy
from slackfree.reduce import Reduction
from slackfree.solvers import solver_of
from slackfree.train import rows_held_in


def in_words(held: Rows | None, names: list[str]) -> list[str]:
    """Such as "exactly 1 of a, b, c". A variable with a negative coefficient counts when it is 0."""
    if held is None:
        return []
    matrix, sentences = tidy(held.matrix), []
    counts = literal_counts(Rows(matrix, held.limits, held.equal))
    for (start, end), count, equal in zip(pairwise(matrix.indptr), counts, held.equal, strict=True):
        members, weights = matrix.indices[start:end], matrix.data[start:end]
        plain, negated = ([names[index] for index in members[side]] for side in (weights > 0, weights < 0))
        sentences.append(_sentence(plain, negated, count, equal))
    return sentences


def _sentence(plain: list[str], negated: list[str], count: int, equal: bool) -> str:
    if not plain:
        return f"{'exactly' if equal else 'at least'} {len(negated) - count} of {', '.join(negated)}"
    if len(plain) == len(negated) == count == 1:
        return f"{plain[0]} is 1 {'if and only if' if equal else 'only if'} {negated[0]} is 1"
    literals = [*plain, *(f"not {name}" for name in negated)]
    return f"{'exactly' if equal else 'at most'} {count} of {', '.join(literals)}"


def inspect(problem: Problem) -> dict[str, Any]:
    """Its sizes, and for a model that is trained whole, the default ansatz and the rows that `conserving` holds."""
    facts = problem.describe() | {"read_as": problem.read_as}
    if not 0 < problem.variables <= problem.widest:
        return facts
    joins = problem.connectivity(Reduction.none(problem).fixing)
    energy = Energy.of(problem.model, connectivity=joins)
    held = in_words(
        rows_held_in(solver_of(Settings().solver), energy, Settings(ansatz="conserving")), problem.variable_names()
    )
    return facts | {
        "ansatz": "conserving" if rows_held_in(solver_of(Settings().solver), energy, Settings()) else "chain",
        "held_rows": len(held),
        "held": held,
    }
