"""A program as a reader collects it, term by term, and the step from there to a `BinaryProgram`."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from math import prod
from typing import Any, Self

import numpy as np
from scipy import sparse

from slackfree.basics import InputError, Sparse
from slackfree.formats.text.source import Source, quoted
from slackfree.problems import MAX_MAGNITUDE, BinaryProgram, Unsuitable
from slackfree.problems.program.curves import Curve

MAX_NAMED = 1_000_000
"""The most variables that a header may announce, since each gets a name at once."""
MAX_SPINS = 10
"""A product of k spins is a sum of 2^k products of bits."""


@dataclass
class Variable:
    index: int
    line: int
    lower: float = 0.0
    upper: float = np.inf
    integer: bool = False
    semi: bool = False
    """Whether it may also be zero."""
    spin: bool = False
    """Whether it is -1 or 1."""

    @property
    def is_bit(self) -> bool:
        return self.integer and not self.spin and self.lower >= 0 and self.upper <= 1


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
"""A binary variable or a spin, and whether the literal is true at its upper value."""
Sets = dict[int, list[list[int]]]
"""For the levels 1 and 2, the members of each special ordered set, in their order."""


class Program:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.variables: dict[str, Variable] = {}
        self.rows: list[Row] = []
        self.by_index: list[Variable] = []
        self.sets: Sets = {1: [], 2: []}
        self.curves: list[Curve] = []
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
            self._add(name, Variable(len(self.variables), line))
        return self.variables[name]

    def _add(self, name: str, variable: Variable) -> int:
        self.variables[name] = variable
        self.by_index.append(variable)
        return variable.index

    def declare(self, name: str, lower: float | None, upper: float | None, integer: bool, semi: bool = False) -> int:
        """A variable of a model in memory. Returns its index."""
        if name in self.variables:
            raise self.source.error(None, f"two variables are named {quoted(name)}.")
        bounds = -np.inf if lower is None else lower, np.inf if upper is None else upper
        return self._add(name, Variable(len(self.variables), 0, *bounds, integer, semi))

    def further(self, name: str, upper: float | None = 1, integer: bool = True) -> int:
        """A variable from 0 up that no solution shows. The source's own must all have been declared."""
        self.shown = self.shown or len(self.variables)
        while name in self.variables:
            name += "'"
        return self.declare(name, 0, upper, integer)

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
        ways = [self.further(f"{way} row {len(self.rows) + 1}") for way in ("above", "below")]
        choice = replace(other, terms=defaultdict(float, dict.fromkeys(ways, 1.0)), lower=1.0)
        return [*(replace(side, condition=(way, 1)) for side, way in zip(rows, ways, strict=True)), choice]

    def add_set(self, level: int, members: Iterable[tuple[int, float]]) -> None:
        """Each member has a weight, which gives its place."""
        if level not in self.sets:
            raise InputError(f"A special ordered set is of level 1 or 2, and not {level}.")
        self.sets[level].append(in_order(members))

    def add_monomial(self, row: Row, weight: float, factors: Sequence[int]) -> float:
        """Add `weight` times a product of variables to the row, and return the constant that is left over."""
        if len(factors) < 3:
            return _add_short(row, weight, factors)
        bits = sorted({i for i in factors if self.by_index[i].is_bit})
        spins = sorted({i for i in factors if self.by_index[i].spin and factors.count(i) % 2})
        others = [i for i in factors if not self.by_index[i].is_bit and not self.by_index[i].spin]
        if len(short := bits + spins + others) < 3:
            return _add_short(row, weight, short)
        if len(others) > 1 or (others and spins):
            raise InputError("In a product of more than two variables, all but one must be binary.")
        if others:
            return _add_short(row, weight, [self._conjunction(frozenset((i, True) for i in bits)), *others])
        if len(spins) > MAX_SPINS:
            raise InputError(f"A product of {len(spins)} spins is past the limit of {MAX_SPINS}.")
        # A spin is twice its literal, less one.
        subsets = (subset for size in range(len(spins) + 1) for subset in combinations(spins, size))
        sign = (-1) ** len(spins)
        return sum(
            self.add_product(row, weight * sign * (-2) ** len(subset), [(i, True) for i in (*bits, *subset)])
            for subset in subsets
        )

    def add_product(self, row: Row, weight: float, literals: Iterable[Literal]) -> float:
        """Add `weight` times a product of literals to the row, and return the constant that is left over."""
        factors = sorted(set(literals))
        if len({variable for variable, _ in factors}) < len(factors):
            return 0.0
        if len(factors) > 2:
            factors = [(self._conjunction(frozenset(factors)), True)]
        lines = [self._as_line(literal) for literal in factors]
        starts, slopes = [start for start, _ in lines], [slope for _, slope in lines]
        for place, (variable, _) in enumerate(factors):
            row.terms[variable] += weight * slopes[place] * prod(starts[:place] + starts[place + 1 :])
        if len(factors) == 2:
            row.products[factors[0][0], factors[1][0]] += weight * prod(slopes)
        return weight * prod(starts)

    def _as_line(self, literal: Literal) -> tuple[float, float]:
        """A literal is `start + slope·x`."""
        variable, value = literal
        if self.by_index[variable].spin:
            return 0.5, 0.5 if value else -0.5
        return (0.0, 1.0) if value else (1.0, -1.0)

    def _conjunction(self, literals: frozenset[Literal]) -> int:
        """A further variable, which is 1 just where all the literals are true. It takes no qubit."""
        if literals not in self.conjunctions:
            name = f"product {len(self.conjunctions) + 1}"
            bit = self.conjunctions[literals] = self.further(name)
            lines = {literal[0]: self._as_line(literal) for literal in literals}
            for variable, (start, slope) in lines.items():
                self.define(name, {bit: 1.0, variable: -slope}, upper=start)
            slopes = {variable: slope for variable, (_, slope) in lines.items()}
            self.define(name, slopes | {bit: -1.0}, upper=len(lines) - 1 - sum(start for start, _ in lines.values()))
        return self.conjunctions[literals]

    def define(self, name: str, terms: dict[int, float], lower: float = -np.inf, upper: float = np.inf) -> None:
        """A row that is not the author's."""
        self.definitions.append(Row(defaultdict(float, terms), lower, upper, name=name))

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
            **sets_of(self.sets, count),
            curves=self.curves,
            spins=[variable.spin for variable in variables],
            semi_continuous=[variable.semi for variable in variables],
            row_names=[row.name or (row.place if isinstance(row.place, str) else f"row {j + 1}") for j, row in rows],
            own_rows=own_rows,
            **{"labels": tuple(self.variables)[: self.shown]} | more,
        )


def _add_short(row: Row, weight: float, factors: Sequence[int]) -> float:
    if len(factors) == 2:
        row.products[factors[0], factors[1]] += weight
    elif factors:
        row.terms[factors[0]] += weight
    return 0.0 if factors else weight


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


def in_order(members: Iterable[tuple[int, float]]) -> list[int]:
    return list(dict.fromkeys(member for member, _ in sorted(members, key=lambda pair: pair[1])))


def sets_of(sets: Sets, columns: int) -> dict[str, Sparse]:
    """As a program's fields."""

    def numbered(each: list[list[int]]) -> Sparse:
        places = {(j, i): float(place) for j, members in enumerate(each) for place, i in enumerate(members, 1)}
        return matrix_of(places, len(each), columns)

    return {"sos": numbered(sets[1]), "sos2": numbered(sets[2])}
