"""The rows that a conserving circuit holds, in the problem's own names."""

from itertools import pairwise
from typing import Any

from slackfree.basics import Settings
from slackfree.encode import Energy
from slackfree.problems import Problem, Rows
from slackfree.reduce import Reduction
from slackfree.train import held_rows


def in_words(held: Rows | None, names: list[str]) -> list[str]:
    """Such as "exactly 1 of a, b, c"."""
    if held is None:
        return []
    matrix = held.matrix
    return [
        f"{'exactly' if equal else 'at most'} {round(limit / matrix.data[start], 6) // 1:.0f} of "
        + ", ".join(names[index] for index in matrix.indices[start:end])
        for (start, end), limit, equal in zip(pairwise(matrix.indptr), held.limits, held.equal, strict=True)
    ]


def inspect(problem: Problem) -> dict[str, Any]:
    """Its sizes, and for a model that is trained whole, the default ansatz and the rows that `conserving` holds."""
    facts = problem.describe() | {"read_as": problem.read_as}
    if not 0 < problem.variables <= problem.widest:
        return facts
    joins = problem.connectivity(Reduction.none(problem).fixing)
    energy = Energy.of(problem.model, connectivity=joins)
    held = in_words(held_rows(energy, Settings(ansatz="conserving")), problem.variable_names())
    return facts | {
        "ansatz": "conserving" if held_rows(energy, Settings()) else "chain",
        "held_rows": len(held),
        "held": held,
    }
