"""A program over bits, products of bits and continuous variables."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import sparse

from slackfree.basics import Bits, Indices, InputError, Mask, Sparse, Vector
from slackfree.problems.checks import MAX_VARIABLES, tidy
from slackfree.problems.integers import expansion, strides
from slackfree.problems.model import Model, Rows
from slackfree.problems.program.implied import implied_integers
from slackfree.problems.program.rewriting import linear
from slackfree.problems.program.statement import Statement
from slackfree.problems.windows import Windows, digits_for


@dataclass(frozen=True, eq=False)
class Expanded:
    """The columns are the bits, then the products of `factors`, then the continuous variables and implied integers."""

    model: Model
    """Over all the columns, and without the rows that tie a product to its factors."""
    factors: Indices
    base: Vector
    digits: Sparse
    """The program's variables are `base + digits @ columns`."""
    names: list[str]
    """Of the bits."""
    implied: Mask
    """For each of the program's variables."""
    spans: Indices
    """How many steps each of the program's variables takes on qubits."""
    windows: Windows | None

    @property
    def binary(self) -> int:
        """The bits and their products."""
        return len(self.names) + len(self.factors)

    def with_products(self, bits: Bits) -> Bits:
        return np.append(bits, bits[self.factors].all(axis=1))


def expand(program: Statement) -> Expanded:
    form, count = linear(program), program.size
    implied = np.zeros(count, dtype=bool) if program.form == "bits" else implied_integers(program, form)
    completed = program.is_continuous | implied
    continuous = np.flatnonzero(completed)
    base, steps = form.lower.copy(), np.ones(len(form.lower))
    if len(continuous):
        whole = np.pad(~completed & (program.lower == program.lower.round()), (0, len(base) - count))
        base, steps = strides(form.rows, base, form.upper, whole)
    if program.spins is not None:
        base[:count][program.spins], steps[:count][program.spins] = -1, 2
    spans = (np.where(completed, 0, program.upper - base[:count]) // steps[:count]).astype(np.int64)
    digits_of = _with_window if program.form == "windows" else expansion
    sizes: list[list[float]] = [
        [step * size for size in digits_of(span)] for span, step in zip(spans.tolist(), steps, strict=False)
    ]
    starts = np.cumsum([0, *map(len, sizes)])[:-1]
    sizes += [[]] * len(form.factors) + [[1.0]] * len(form.switched)
    owners = [*program.names, *[""] * len(form.factors), *(f"{program.names[i]} in use" for i in form.switched)]
    names = [
        name if len(group) == 1 else f"{name} bit {bit}"
        for name, group in zip(owners, sizes, strict=True)
        for bit in range(len(group))
    ]
    values = np.array([size for group in sizes for size in group], dtype=np.float64)
    digits = sparse.csr_array(
        (values, np.arange(len(values)), np.cumsum([0, *map(len, sizes)])), (len(sizes), len(values))
    )
    base[continuous], base[count : count + len(form.factors)] = 0.0, base[form.factors].prod(axis=1)
    digits, factors = _with_products(digits, base, form.factors, count)
    digits = sparse.hstack([digits, sparse.eye_array(len(base), format="csc")[:, continuous]], format="csr")

    limits = form.rows.limits - form.rows.matrix @ base
    # Shifting by the lower bounds can leave rounding dust where a limit should be zero.
    limits[np.abs(limits) <= 1e-13 * np.abs(form.rows.limits)] = 0.0
    rows = Rows(tidy(form.rows.matrix @ digits), limits, form.rows.equal)
    digits, base, quadratic, sign = digits[:count], base[:count], program.quadratic, program.sign
    products = digits.T @ quadratic @ digits
    profits = digits.T @ (program.objective + (quadratic + quadratic.T) @ base) + products.diagonal()
    constant = program.constant + program.objective @ base + base @ (quadratic @ base)
    model = Model(sign * profits, rows, tidy(sign * sparse.triu(products + products.T, 1)), sign * constant)
    windows = Windows(starts[spans > 1], spans[spans > 1], len(names)) if program.form == "windows" else None
    return Expanded(model, factors, base, digits, names, implied, spans, windows)


def _with_window(span: int) -> list[int]:
    window, coarse = digits_for(span)
    return window + coarse


def _with_products(digits: Sparse, base: Vector, factors: Indices, first: int) -> tuple[Sparse, Indices]:
    """Multiply out the products of variables, which are the rows of `digits` from `first` on."""
    counts, bits = np.diff(digits.indptr), digits.shape[1]
    if counts[factors].prod(axis=1).sum() > MAX_VARIABLES:
        raise InputError(f"The products in the rows come to more than {MAX_VARIABLES:,} products of bits.")
    columns: dict[tuple[int, int], int] = {}
    terms = []

    def parts(variable: int) -> list[tuple[int, float]]:
        span = slice(digits.indptr[variable], digits.indptr[variable + 1])
        return [(-1, base[variable]), *zip(digits.indices[span].tolist(), digits.data[span], strict=True)]

    for row, (i, j) in enumerate(factors, first):
        for (a, left), (b, right) in product(parts(i), parts(j)):
            low, high = sorted((a, b))
            if high >= 0:
                column = high if low in (-1, high) else columns.setdefault((low, high), bits + len(columns))
                terms.append((row, column, left * right))
    table = np.array(terms).reshape(-1, 3)
    digits.resize((digits.shape[0], bits + len(columns)))
    more = sparse.csr_array((table[:, 2], tuple(table[:, :2].T.astype(np.int64))), digits.shape)
    return digits + more, np.array(list(columns), dtype=np.int64).reshape(-1, 2)
