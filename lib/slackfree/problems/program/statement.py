"""A program as its author states it, checked but not yet turned into bits."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from slackfree.basics import InputError, Mask, Sparse, Vector
from slackfree.problems import checks
from slackfree.problems.base import Problem
from slackfree.problems.program.convexity import check_convex
from slackfree.problems.program.curves import with_curves
from slackfree.problems.program.switches import with_switches, without_continuous_products

_LATER = {"later": True}
_COSMETIC = {"cosmetic": True}
FORMS = (None, "windows", "bits")


@dataclass(frozen=True, eq=False, repr=False)
class Statement(Problem):
    objective: Vector
    matrix: Sparse = None
    row_lower: Any = -np.inf
    row_upper: Any = np.inf
    quadratic: Sparse = None
    constant: float = 0.0
    lower: Any = 0.0
    upper: Any = 1.0
    maximise: bool = False
    names: tuple[str, ...] = ()
    continuous: Any = field(default=None, metadata=_LATER)
    """True for each variable that may take any value between its bounds."""
    row_products: Any = field(default=None, metadata=_LATER)
    """Each `(row, i, j, weight)` adds `weight·x[i]·x[j]` to a row."""
    indicators: Any = field(default=None, metadata=_LATER)
    """Each `(row, i, value)` makes a row bind only where the binary `x[i]` has that value."""
    sos: Sparse = field(default=None, metadata=_LATER)
    """Each row marks a set of variables of which at most one is other than zero."""
    spins: Any = field(default=None, metadata=_LATER)
    """True for each variable that is -1 or 1."""
    labels: tuple[int | str, ...] | None = field(default=None, metadata=_LATER)
    """What a solution calls the variables, if not `names`. It leaves out any past the last label."""
    form: str | None = field(default=None, metadata=_LATER)
    """How general integers become bits. By default implied ones take none, and the others the fewest. `windows` gives
    those others more, for rounds, and `bits` gives the fewest to all. A run chooses its own."""
    semi_continuous: Any = field(default=None, metadata=_LATER)
    """True for each variable that may also be zero, though its bounds exclude that. It is rewritten at once."""
    row_names: tuple[str, ...] = field(default=(), metadata=_COSMETIC)
    own_rows: int | None = field(default=None, metadata=_COSMETIC)
    """How many rows are the author's, if more were added in rewriting."""
    stated_bounds: Any = field(default=None, metadata=_COSMETIC)
    """The lower and the upper bounds as they were given, before any was derived from the rows."""
    sos2: Sparse = field(default=None, metadata=_LATER)
    """Each row numbers a set of variables from 1, of which at most two neighbours are other than zero."""
    curves: Any = field(default=None, metadata=_LATER)
    """Piecewise linear functions, each a `Curve`. They are rewritten at once."""
    literal: bool | None = field(default=None, metadata=_LATER)
    """True for a program that an earlier release stored: its shots have a bit for each product and member of a set."""

    def __post_init__(self) -> None:
        objective = checks.numbers(self.objective, "objective's coefficients", (None,))
        if not (count := len(objective)):
            raise InputError("A program needs at least one variable.")
        if self.form not in FORMS:
            raise InputError(f"A program's form is one of {FORMS}, and not {self.form!r}.")
        matrix = checks.matrix(self.matrix, "rows' coefficients", None, count)
        rows, spins = matrix.shape[0], checks.mask(self.spins, "spins", count)
        names = tuple(map(str, checks.labels(self.names, count, "variables"))) if len(self.names) else ()
        sos = checks.matrix(self.sos, "SOS1 sets", None, count).astype(bool).astype(np.float64)
        sos2 = checks.matrix(self.sos2, "SOS2 sets", None, count)
        checks.settle(
            self,
            objective=objective,
            matrix=matrix,
            row_lower=checks.bounds(self.row_lower, "rows' lower bounds", rows, -np.inf),
            row_upper=checks.bounds(self.row_upper, "rows' upper bounds", rows, np.inf),
            quadratic=checks.matrix(self.quadratic, "quadratic coefficients", count, count),
            constant=float(checks.numbers(self.constant, "objective's constant terms", ())),
            lower=np.where(spins, -1.0, checks.bounds(self.lower, "lower bounds", count, -np.inf)),
            upper=np.where(spins, 1.0, checks.bounds(self.upper, "upper bounds", count, np.inf)),
            names=names or tuple(f"x{index + 1}" for index in range(count)),
            row_products=checks.entries(self.row_products, "rows' products", (rows, count, count, np.inf)),
            indicators=checks.entries(self.indicators, "indicators", (rows, count, 2)),
            sos=sos if sos.nnz else None,
            sos2=sos2 if sos2.nnz else None,
            spins=spins if spins.any() else None,
            labels=checks.labels(self.labels, min(len(self.labels), count), "variables") if self.labels else None,
        )
        if len(self.row_names) not in (0, rows):
            raise InputError(f"The {rows} rows need {rows} names, not {len(self.row_names)}.")
        row_names = tuple(map(str, self.row_names)) or tuple(f"row {number + 1}" for number in range(rows))
        checks.settle(self, row_names=row_names, continuous=checks.mask(self.continuous, "continuous", count) & ~spins)
        self._rewrite(checks.mask(self.semi_continuous, "semi-continuous", count))

    def _rewrite(self, semi: Mask) -> None:
        checks.settle(self, **with_switches(dict(vars(self)), semi) | {"semi_continuous": None})
        checks.settle(self, **with_curves(dict(vars(self))) | {"curves": None})
        stated = np.array([self.lower, self.upper])
        self._settle_continuous(self.continuous)
        if self.continuous is not None:
            checks.settle(self, **without_continuous_products(dict(vars(self))))
            check_convex(-self.sign * self.quadratic, self.is_continuous, self.names)
        if self.stated_bounds is None:
            added = np.array([self.lower, self.upper])[:, stated.shape[1] :]
            checks.settle(self, stated_bounds=np.hstack([stated, added]))

    def _settle_continuous(self, continuous: Mask) -> None:
        """A variable that its bounds or a row of its own fix, such as a writer's constant one, is not continuous."""
        alone = (np.diff(self.matrix.indptr) == 1) & (self.row_lower == self.row_upper)
        for table in (self.row_products, self.indicators):
            alone[[] if table is None else table[:, 0].astype(np.int64)] = False
        terms = self.matrix[alone]
        columns, values = terms.indices, self.row_upper[alone] / terms.data
        fixed = continuous[columns] & (self.lower[columns] <= values) & (values <= self.upper[columns])
        self.lower[columns[fixed]] = self.upper[columns[fixed]] = values[fixed]
        without_integers, continuous = continuous.all(), continuous & (self.lower != self.upper)
        checks.settle(self, continuous=continuous if continuous.any() else None)
        if without_integers and continuous.any() and not self._sets_leave_a_choice():
            raise InputError("This model has no integer variable, so nothing goes on qubits; use an LP solver.")

    def _sets_leave_a_choice(self) -> bool:
        levels = enumerate((self.sos, self.sos2), 1)
        return any(sets is not None and np.diff(sets.indptr).max() > level for level, sets in levels)

    @property
    def is_literal(self) -> bool:
        """Whether products and the members of sets take qubits, and loads an LP, as the rows state them."""
        return bool(self.literal) or self.form == "bits"

    @property
    def is_continuous(self) -> Mask:
        return np.zeros(self.size, dtype=bool) if self.continuous is None else np.asarray(self.continuous)

    @property
    def is_binary(self) -> Mask:
        return np.asarray(~self.is_continuous & np.isin(self.lower, (0, 1)) & np.isin(self.upper, (0, 1)))

    @property
    def sense(self) -> Literal["max", "min"]:
        return "max" if self.maximise else "min"

    @property
    def size(self) -> int:
        return len(self.objective)

    @property
    def constraints(self) -> int:
        return int(self.matrix.shape[0])
