"""A program as a reader collects it, term by term, and the step from there to a `BinaryProgram`."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from math import prod
from typing import Any, Self

import numpy as np
from scipy import sparse

from slackfree.basics import InputError, Sparse
from slackfree.formats.text.source import Source, quoted
from slackfree.problems import MAX_MAGNITUDE, BinaryProgram, Unsuitable

MAX_NAMED = 1_000_000
"""The most variables that a header may announce, since each gets a name at once."""


@dataclass
class Variable:
    index: int
    line: int
    lower: float = 0.0
    upper: float = np.inf
    integer: bool = False
    semi: bool = False
    """Whether it may also be zero."""


@dataclass
class Row:
    terms: defaultdict[int, float] = field(default_factory=lambda: defaultdict(float))
    lower: float = -np.inf
    upper: float = np.inf
    products: defaultdict[tuple[int, int], float] = field(default_factory=lambda: defaultdict(float))
    condition: tuple[int, int] | None = None
    """The binary variable, and its value, under which alone the row binds."""
    place: int | str = 0
    """Its line in a file, or its name in a model."""
    name: str = ""
    """In a file."""

    def limited(self, direction: int, value: float) -> Self:
        """The direction is -1 for at most, 0 for equal and 1 for at least."""
        self.lower = max(self.lower, value) if direction >= 0 else self.lower
        self.upper = min(self.upper, value) if direction <= 0 else self.upper
        return self


Literal = tuple[int, bool]
"""A binary variable, and the value at which the literal is true."""


class Program:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.variables: dict[str, Variable] = {}
        self.rows: list[Row] = []
        self.sets: list[list[int]] = []
        self.conjunctions: dict[frozenset[Literal], int] = {}
        self.definitions: list[Row] = []
        """The rows that tie those to their literals."""
        self.shown = 0
        """How many variables are the source's own, if some were added."""
        self.objective = Row()
        self.products = self.objective.products
        self.constant, self.maximise = 0.0, False

    def variable(self, name: str, line: int) -> Variable:
        if name not in self.variables:
            if name.lower() in ("nan", "inf", "infinity"):
                raise self.source.error(line, f"expected a finite number or a variable, found {name!r}.")
            self.variables[name] = Variable(len(self.variables), line)
        return self.variables[name]

    def declare(self, name: str, lower: float | None, upper: float | None, integer: bool, semi: bool = False) -> int:
        """A variable of a model in memory. Returns its index."""
        if name in self.variables:
            raise self.source.error(None, f"two variables are named {quoted(name)}.")
        bounds = -np.inf if lower is None else lower, np.inf if upper is None else upper
        self.variables[name] = Variable(len(self.variables), 0, *bounds, integer, semi)
        return len(self.variables) - 1

    def converse(self, row: Row) -> list[Row]:
        """The rows that make an indicator two-way: where its condition fails, so does `row`."""
        assert row.condition is not None
        whole = [variable.integer for variable in self.variables.values()]
        if row.products or not all(whole[i] and value == round(value) for i, value in row.terms.items()):
            raise placed(self.source, row.place, "a two-way indicator or 'not equal' needs whole numbers and integers.")
        switch, value = row.condition
        other = replace(row, lower=-np.inf, upper=np.inf, condition=(switch, 1 - value))
        sides = [(1, np.floor(row.upper) + 1), (-1, np.ceil(row.lower) - 1)]
        rows = [replace(other).limited(*side) for side in sides if np.isfinite(side[1])]
        if len(rows) < 2:
            return rows
        # The sum then lies above or below, and a further bit for each says which.
        self.shown = self.shown or len(self.variables)
        ways = [self.declare(f"{way} row {len(self.rows) + 1}", 0, 1, True) for way in ("above", "below")]
        choice = replace(other, terms=defaultdict(float, dict.fromkeys(ways, 1.0)), lower=1.0)
        return [*(replace(side, condition=(way, 1)) for side, way in zip(rows, ways, strict=True)), choice]

    def add_set(self, level: int, members: list[int]) -> None:
        if level != 1:
            raise InputError("SOS2 sets are not supported, only SOS1.")
        self.sets.append(members)

    def add_product(self, row: Row, weight: float, literals: Iterable[Literal]) -> float:
        """Add `weight` times a product of literals to the row, and return the constant that is left over."""
        factors = sorted(set(literals))
        if len({variable for variable, _ in factors}) < len(factors):
            return 0.0
        if len(factors) > 2:
            factors = [(self._conjunction(frozenset(factors)), True)]
        # A literal is `start + slope·x`.
        starts, slopes = (
            [0.0 if value else 1.0 for _, value in factors],
            [1.0 if value else -1.0 for _, value in factors],
        )
        for place, (variable, _) in enumerate(factors):
            row.terms[variable] += weight * slopes[place] * prod(starts[:place] + starts[place + 1 :])
        if len(factors) == 2:
            row.products[factors[0][0], factors[1][0]] += weight * prod(slopes)
        return weight * prod(starts)

    def _conjunction(self, literals: frozenset[Literal]) -> int:
        """A further bit, which is 1 just where all the literals are true."""
        if literals not in self.conjunctions:
            self.shown = self.shown or len(self.variables)
            name = f"product {len(self.conjunctions) + 1}"
            bit = self.conjunctions[literals] = self.declare(name, 0, 1, integer=True)
            signs = {variable: 1.0 if value else -1.0 for variable, value in literals}
            for variable, sign in signs.items():
                self.definitions.append(
                    Row(defaultdict(float, {bit: 1.0, variable: -sign}), upper=float(sign < 0), name=name)
                )
            most = sum(value for _, value in literals) - 1.0
            self.definitions.append(Row(defaultdict(float, signs | {bit: -1.0}), upper=most, name=name))
        return self.conjunctions[literals]

    def bound(self, word: str, line: int) -> float:
        return bound(self.source, word, line)

    def build(self, what: str = "a program", **more: Any) -> BinaryProgram:
        own_rows, self.rows = len(self.rows), self.rows + self.definitions
        count, variables, rows = len(self.variables), self.variables.values(), list(enumerate(self.rows))
        objective = np.zeros(count)
        objective[list(self.objective.terms)] = list(self.objective.terms.values())
        return built(
            self.source,
            what,
            self.maximise,
            [variable.line for variable in variables],
            [row.place for row in self.rows],
            objective=objective,
            matrix=matrix_of({(j, i): value for j, row in rows for i, value in row.terms.items()}, len(rows), count),
            row_lower=[row.lower for row in self.rows],
            row_upper=[row.upper for row in self.rows],
            quadratic=matrix_of(self.products, count, count),
            constant=self.constant,
            lower=[variable.lower for variable in variables],
            upper=[variable.upper for variable in variables],
            names=tuple(self.variables),
            continuous=[not variable.integer for variable in variables],
            row_products=[(j, *pair, value) for j, row in rows for pair, value in row.products.items() if value],
            indicators=[(j, *row.condition) for j, row in rows if row.condition],
            sos=sets_of(self.sets, count),
            semi_continuous=[variable.semi for variable in variables],
            row_names=[row.name or (row.place if isinstance(row.place, str) else f"row {j + 1}") for j, row in rows],
            own_rows=own_rows,
            **{"labels": tuple(self.variables)[: self.shown]} | more,
        )


def bound(source: Source, word: str, line: int) -> float:
    """A number that may be infinite. One past the largest magnitude is some tool's way to say so."""
    if word.lower() in {f"{sign}{name}" for sign in ("", "+", "-") for name in ("inf", "infinity")}:
        return float(word)
    value = source.number(word, line, "a bound", np.inf)
    return value if abs(value) <= MAX_MAGNITUDE else float(np.sign(value) * np.inf)


def lower_for_negative_upper(source: Source, line: int, name: str) -> float:
    """Solvers take a negative upper bound to lift the default lower bound of zero."""
    source.notice(line, f"{quoted(name)} has a negative upper bound and no lower one, so it has no lower bound.")
    return -np.inf


def built(
    source: Source,
    what: str,
    maximise: bool,
    column_lines: Sequence[int] = (),
    row_places: Sequence[int | str] = (),
    **fields: Any,
) -> BinaryProgram:
    """`what` says how the source was read. The user's `--sense` outranks the file's."""
    chosen = source.reading.sense
    maximise = chosen == "max" if chosen else maximise
    how = f"{what}, {'maximised' if maximise else 'minimised'}{' by --sense' if chosen else ''}"
    try:
        return BinaryProgram(**fields, maximise=maximise, read_as=how)
    except Unsuitable as error:
        places, index = (column_lines, error.column) if error.row is None else (row_places, error.row)
        # A variable or a row that rewriting added has no place of its own.
        place = places[index] if index is not None and index < len(places) else 0
        raise placed(source, place or source.last * bool(source.lines), decapitalised(str(error))) from None


def placed(source: Source, place: int | str, cause: str) -> InputError:
    return source.error(None, f"in {quoted(place)}, {cause}") if isinstance(place, str) else source.error(place, cause)


def decapitalised(sentence: str) -> str:
    return sentence[:1].lower() + sentence[1:]


def matrix_of(entries: dict[tuple[int, int], float], rows: int, columns: int) -> Sparse:
    places = np.array(list(entries), dtype=np.int64).reshape(-1, 2)
    return sparse.csr_array((list(entries.values()), tuple(places.T)), shape=(rows, columns))


def sets_of(sets: list[list[int]], columns: int) -> Sparse:
    return matrix_of({(j, i): 1.0 for j, members in enumerate(sets) for i in members}, len(sets), columns)
