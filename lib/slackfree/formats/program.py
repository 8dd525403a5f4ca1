"""A program as the LP and MPS readers collect it, term by term."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from slackfree.basics import Sparse
from slackfree.formats.source import Source, quoted
from slackfree.problems import MAX_MAGNITUDE, BinaryProgram


@dataclass
class Variable:
    index: int
    line: int
    lower: float = 0.0
    upper: float = np.inf
    integer: bool = False


@dataclass
class Row:
    terms: defaultdict[int, float] = field(default_factory=lambda: defaultdict(float))
    lower: float = -np.inf
    upper: float = np.inf


class Program:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.variables: dict[str, Variable] = {}
        self.rows: list[Row] = []
        self.objective = Row()
        self.products: defaultdict[tuple[int, int], float] = defaultdict(float)
        self.constant, self.maximise = 0.0, False

    def variable(self, name: str, line: int) -> Variable:
        if name.lower() in ("nan", "inf", "infinity"):
            raise self.source.error(line, f"expected a finite number or a variable, found {name!r}.")
        if name not in self.variables:
            self.variables[name] = Variable(len(self.variables), line)
        return self.variables[name]

    def bound(self, word: str, line: int) -> float:
        """A number that may be infinite. By convention 1e20 and more is."""
        if word.lower().lstrip("+-") in ("inf", "infinity"):
            return float(word)
        value = self.source.number(word, line, "a bound", np.inf)
        if abs(value) >= 1e20:
            return float(np.sign(value) * np.inf)
        return self.source.number(word, line, "a bound", MAX_MAGNITUDE)

    def build(self) -> BinaryProgram:
        for name, variable in self.variables.items():
            if not variable.integer and variable.lower != variable.upper:
                raise self.source.error(
                    variable.line,
                    f"variable {quoted(name)} is continuous; only binary and bounded integer ones are supported.",
                )
        count = len(self.variables)
        objective = np.zeros(count)
        objective[list(self.objective.terms)] = list(self.objective.terms.values())
        terms = {(j, i): value for j, row in enumerate(self.rows) for i, value in row.terms.items()}
        return BinaryProgram(
            objective,
            _matrix(terms, len(self.rows), count),
            row_lower=[row.lower for row in self.rows],
            row_upper=[row.upper for row in self.rows],
            quadratic=_matrix(self.products, count, count),
            constant=self.constant,
            lower=[variable.lower for variable in self.variables.values()],
            upper=[variable.upper for variable in self.variables.values()],
            maximise=self.maximise,
            names=tuple(self.variables),
        )


def _matrix(entries: dict[tuple[int, int], float], rows: int, columns: int) -> Sparse:
    places = np.array(list(entries), dtype=np.int64).reshape(-1, 2)
    return sparse.csr_array((list(entries.values()), tuple(places.T)), shape=(rows, columns))
