"""Writing a generated model with named variables and constraints."""

from collections.abc import Iterable
from itertools import product

from slackfree.formats.program import Program, Row
from slackfree.formats.text.source import Source
from slackfree.problems import BinaryProgram

Terms = dict[int, float]
"""Coefficients by the variable's index."""


class Draft:
    """It is minimised."""

    def __init__(self) -> None:
        self.program = Program(Source("", []))

    def variable(self, name: str, cost: float = 0.0, upper: float | None = 1, integer: bool = True) -> int:
        index = self.program.declare(name, 0, upper, integer)
        self.program.objective.terms[index] = float(cost)
        return index

    def grid(self, name: str, costs: Iterable[Iterable[float]]) -> list[list[int]]:
        """A binary variable for each entry of a table."""
        return [
            [self.variable(f"{name}_{i + 1}_{j + 1}", cost) for j, cost in enumerate(row)]
            for i, row in enumerate(costs)
        ]

    def constrain(self, name: str, terms: Terms, relation: str, limit: float) -> None:
        row = Row(name=name).limited(("<=", "=", ">=").index(relation) - 1, float(limit))
        row.terms.update({index: float(value) for index, value in terms.items()})
        self.program.rows.append(row)

    def exactly_one(self, name: str, groups: Iterable[Iterable[int]]) -> None:
        for number, group in enumerate(groups, 1):
            self.constrain(f"{name}_{number}", ones(group), "=", 1)

    def build(self) -> BinaryProgram:
        return self.program.build()


def ones(variables: Iterable[int]) -> Terms:
    return dict.fromkeys(variables, 1.0)


def cells(*sizes: int) -> Iterable[tuple[int, ...]]:
    return product(*map(range, sizes))
