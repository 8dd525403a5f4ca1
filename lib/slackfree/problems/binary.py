"""General binary programs, and bounded integers by binary expansion."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Literal

import numpy as np
from scipy import sparse

from slackfree.basics import Bits, InputError, Sparse, Vector
from slackfree.problems import checks
from slackfree.problems.base import Problem
from slackfree.problems.integers import expansion, implied_bounds
from slackfree.problems.model import Model, Rows


@dataclass(frozen=True, eq=False, repr=False)
class BinaryProgram(Problem):
    """Optimise `constant + objective·x + xᵀ quadratic x` with `row_lower <= matrix @ x <= row_upper`.

    Each `x[i]` is an integer from `lower[i]` to `upper[i]`, by default 0 or 1, or is fixed to any value by
    equal bounds. Bounds may be single numbers, and an infinite one is derived from the rows.
    """

    kind: ClassVar[str] = "binary"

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

    def __post_init__(self) -> None:
        objective = checks.numbers(self.objective, "objective's coefficients", (None,))
        count = len(objective)
        if not count:
            raise InputError("A program needs at least one variable.")
        matrix = _sparse(self.matrix, "rows' coefficients", None, count)
        names = tuple(map(str, checks.labels(self.names, count, "variables"))) if len(self.names) else ()
        checks.settle(
            self,
            objective=objective,
            matrix=matrix,
            row_lower=_bounds(self.row_lower, "rows' lower bounds", matrix.shape[0], -np.inf),
            row_upper=_bounds(self.row_upper, "rows' upper bounds", matrix.shape[0], np.inf),
            quadratic=_sparse(self.quadratic, "quadratic coefficients", count, count),
            constant=float(checks.numbers(self.constant, "objective's constant terms", ())),
            names=names or tuple(f"x{index + 1}" for index in range(count)),
        )
        lower = _bounds(self.lower, "lower bounds", count, -np.inf)
        upper = _bounds(self.upper, "upper bounds", count, np.inf)
        lower, upper = implied_bounds(self._rows, lower, upper)
        for index in np.flatnonzero(~(upper - lower <= 2.0**40)):
            raise InputError(f"Variable {self.names[index]!r} is unbounded, even given the rows; bound it.")
        for index in np.flatnonzero(lower > upper):
            raise InputError(f"Variable {self.names[index]!r} has no whole value between its bounds.")
        checks.settle(self, lower=lower, upper=upper)

    @property
    def _rows(self) -> Rows:
        """Over the user's variables. A ranged row becomes two."""
        equal = self.row_lower == self.row_upper
        below = Rows(self.matrix, self.row_upper, equal)[np.isfinite(self.row_upper)]
        return below + Rows.at_most(-self.matrix, -self.row_lower)[np.isfinite(self.row_lower) & ~equal]

    @cached_property
    def _digits(self) -> Sparse:
        """The user's variables are `lower + digits @ bits`."""
        sizes = [expansion(int(span)) for span in self.upper - self.lower]
        starts = np.cumsum([0, *map(len, sizes)])
        values = np.array([size for group in sizes for size in group], dtype=np.float64)
        return sparse.csr_array((values, np.arange(len(values)), starts), (self.size, len(values)))

    @cached_property
    def model(self) -> Model:
        digits, base, rows, quadratic = self._digits, self.lower, self._rows, self.quadratic
        products = digits.T @ quadratic @ digits
        linear = digits.T @ (self.objective + (quadratic + quadratic.T) @ base) + products.diagonal()
        constant = self.constant + self.objective @ base + base @ (quadratic @ base)
        pairs = _tidy(self.sign * sparse.triu(products + products.T, 1))
        limits = rows.limits - rows.matrix @ base
        # Shifting by the lower bounds can leave rounding dust where a limit should be zero.
        limits[np.abs(limits) <= 1e-13 * np.abs(rows.limits)] = 0.0
        return Model(
            self.sign * linear,
            Rows(_tidy(rows.matrix @ digits), limits, rows.equal),
            pairs,
            self.sign * constant,
        )

    @property
    def sense(self) -> Literal["max", "min"]:
        return "max" if self.maximise else "min"

    @property
    def size(self) -> int:
        return len(self.objective)

    @property
    def constraints(self) -> int:
        return int(self.matrix.shape[0])

    def variable_names(self) -> list[str]:
        counts = np.diff(self._digits.indptr)
        return [
            name if count == 1 else f"{name} bit {bit}"
            for name, count in zip(self.names, counts, strict=True)
            for bit in range(count)
        ]

    def label(self, solution: Bits) -> Any:
        values = (self.lower + self._digits @ solution).tolist()
        return {name: int(x) if x.is_integer() else x for name, x in zip(self.names, values, strict=True)}


def _tidy(matrix: Any) -> Sparse:
    tidy = sparse.csr_array(matrix, dtype=np.float64, copy=True)
    tidy.sum_duplicates()
    tidy.eliminate_zeros()
    return tidy


def _sparse(values: Any, what: str, rows: int | None, columns: int) -> Sparse:
    if values is None:
        return sparse.csr_array((rows or 0, columns))
    if not sparse.issparse(values):
        return _tidy(checks.numbers(values, what, (rows, columns)))
    if values.shape != (rows or values.shape[0], columns):
        raise InputError(f"The {what} have shape {values.shape}, which does not fit {columns} variables.")
    matrix = _tidy(values)
    checks.numbers(matrix.data, what, (None,))
    return matrix


def _bounds(values: Any, what: str, count: int, absent: float) -> Vector:
    try:
        bounds = np.broadcast_to(np.asarray(values, dtype=np.float64), count).copy()
    except (TypeError, ValueError):
        raise InputError(f"The {what} must be one number, or {count}.") from None
    checks.numbers(bounds[bounds != absent], what, (None,))
    return bounds
