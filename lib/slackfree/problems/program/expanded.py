"""A program over bits, products of bits and continuous variables."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import sparse

from slackfree.basics import Bits, Indices, InputError, Mask, Sparse, Vector
from slackfree.problems.checks import MAX_VARIABLES, tidy
from slackfree.problems.integers import expansion, strides
from slackfree.problems.model import Model, Rows
from slackfree.problems.products import Products
from slackfree.problems.program.implied import implied_integers
from slackfree.problems.program.linearised_products import Linearised, linearised_products
from slackfree.problems.program.rewriting import Linear, linear
from slackfree.problems.program.sets import Coded
from slackfree.problems.program.statement import Statement
from slackfree.problems.windows import Windows, digits_for


@dataclass(frozen=True, eq=False)
class Expanded:
    """The columns are the bits, then the `products`, then the continuous variables and implied integers."""

    model: Model
    """Over all the columns, and without the rows that tie a product to its factors."""
    curvature: Sparse
    """The last columns cost `yᵀ curvature y / 2`, which the model lacks."""
    products: Products
    base: Vector
    digits: Sparse
    """The program's variables are `base + digits @ columns`."""
    names: list[str]
    """Of the bits."""
    implied: Mask
    """For each of the program's variables: whether it is an integer among the last columns."""
    is_product: Mask
    spans: Indices
    """How many steps each of the program's variables takes on qubits."""
    windows: Windows | None
    coded: list[Coded]
    """The sets whose codes are the last bits."""

    @property
    def binary(self) -> int:
        """The bits and their products."""
        return len(self.names) + len(self.products)

    def with_products(self, bits: Bits) -> Bits:
        return np.append(bits, self.products.values(bits))


def expand(program: Statement) -> Expanded:
    form, count = linear(program), program.size
    linearised = {} if program.is_literal else linearised_products(program, form)
    is_product = np.isin(np.arange(count), list(linearised))
    implied = np.zeros(count, dtype=bool) if program.form == "bits" else implied_integers(program, form, is_product)
    completed = program.is_continuous | implied
    continuous = np.flatnonzero(completed)

    base, steps = _grid(program, form, completed, linearised)
    spans = (np.where(completed | is_product, 0, program.upper - base[:count]) // steps[:count]).astype(np.int64)
    digits, names = _bits(program, form, spans, steps)
    starts = digits.indptr[:count]
    base[continuous], base[count : count + len(form.factors)] = 0.0, base[form.factors].prod(axis=1)
    digits, products = _with_products(digits, base, form.factors, count, linearised)
    binary = digits.shape[1]
    digits = sparse.hstack([digits, sparse.eye_array(len(base), format="csc")[:, continuous]], format="csr")

    stated = form.rows[~np.isin(np.arange(len(form.rows)), [row for each in linearised.values() for row in each.rows])]
    limits = stated.limits - stated.matrix @ base
    # Shifting by the lower bounds can leave rounding dust where a limit should be zero.
    limits[np.abs(limits) <= 1e-13 * np.abs(stated.limits)] = 0.0
    rows = Rows(tidy(stated.matrix @ digits), limits, stated.equal)
    model, curvature = _objective(program, digits[:count], base[:count], rows, binary)
    windows = Windows(starts[spans > 1], spans[spans > 1], len(names)) if program.form == "windows" else None
    return Expanded(
        model, curvature, products, base[:count], digits[:count], names, implied, is_product, spans, windows, form.coded
    )


def _grid(
    program: Statement, form: Linear, completed: Mask, linearised: dict[int, Linearised]
) -> tuple[Vector, Vector]:
    """The least value of each variable, and its step."""
    base, steps = form.lower.copy(), np.ones(len(form.lower))
    if completed.any():
        whole = np.pad(~completed & (program.lower == program.lower.round()), (0, len(base) - program.size))
        whole[[*linearised, *(factor for each in linearised.values() for factor, _ in each.literals)]] = False
        base, steps = strides(form.rows, base, form.upper, whole)
    if program.spins is not None:
        spins = np.flatnonzero(program.spins)
        base[spins], steps[spins] = -1, 2
    return base, steps


def _bits(program: Statement, form: Linear, spans: Indices, steps: Vector) -> tuple[Sparse, list[str]]:
    """What each bit adds to each variable of the linear form, and the bits' names."""
    digits_of = _with_window if program.form == "windows" else expansion
    sizes: list[list[float]] = [
        [step * size for size in digits_of(span)] for span, step in zip(spans.tolist(), steps, strict=False)
    ]
    sizes += [[]] * len(form.factors) + [[1.0]] * len(form.switches)
    owners = [*program.names, *[""] * len(form.factors), *form.switches]
    names = [
        name if len(group) == 1 else f"{name} bit {bit}"
        for name, group in zip(owners, sizes, strict=True)
        for bit in range(len(group))
    ]
    values = np.array([size for group in sizes for size in group], dtype=np.float64)
    starts = np.cumsum([0, *map(len, sizes)])
    return sparse.csr_array((values, np.arange(len(values)), starts), (len(sizes), len(values))), names


def _with_window(span: int) -> list[int]:
    window, coarse = digits_for(span)
    return window + coarse


def _with_products(
    digits: Sparse, base: Vector, factors: Indices, first: int, linearised: dict[int, Linearised]
) -> tuple[Sparse, Products]:
    """Multiply out the products of variables, which are the rows of `digits` from `first` on."""
    counts, bits = np.diff(digits.indptr), digits.shape[1]
    if counts[factors].prod(axis=1).sum() > MAX_VARIABLES:
        raise InputError(f"The products in the rows come to more than {MAX_VARIABLES:,} products of bits.")
    columns: dict[frozenset[tuple[int, float]], int] = {}
    terms = []

    def column_of(literals: frozenset[tuple[int, float]]) -> int:
        return columns.setdefault(literals, bits + len(columns))

    def parts(variable: int) -> list[tuple[int, float]]:
        span = slice(digits.indptr[variable], digits.indptr[variable + 1])
        return [(-1, base[variable]), *zip(digits.indices[span].tolist(), digits.data[span], strict=True)]

    for row, (i, j) in enumerate(factors, first):
        for (a, left), (b, right) in product(parts(i), parts(j)):
            low, high = sorted((a, b))
            if high >= 0:
                column = high if low in (-1, high) else column_of(frozenset({(low, 1.0), (high, 1.0)}))
                terms.append((row, column, left * right))
    for variable, each in linearised.items():
        literals = frozenset((int(digits.indices[digits.indptr[factor]]), sign) for factor, sign in each.literals)
        terms.append((variable, column_of(literals), 1.0))
    table = np.array(terms).reshape(-1, 3)
    digits.resize((digits.shape[0], bits + len(columns)))
    more = sparse.csr_array((table[:, 2], tuple(table[:, :2].T.astype(np.int64))), digits.shape)
    return digits + more, Products.of(map(dict, columns), bits)


def _objective(program: Statement, digits: Sparse, base: Vector, rows: Rows, binary: int) -> tuple[Model, Sparse]:
    """The model, and the curvature of the columns after the `binary` ones. No term joins the two kinds."""
    quadratic, sign = program.quadratic, program.sign
    terms = sparse.csr_array(digits.T @ quadratic @ digits)
    curvature = tidy(-sign * (terms + terms.T)[binary:, binary:])
    if curvature.nnz:
        terms = sparse.block_diag([terms[:binary, :binary], sparse.csr_array(curvature.shape)], format="csr")
    # The square of a bit is the bit.
    profits = digits.T @ (program.objective + (quadratic + quadratic.T) @ base) + terms.diagonal()
    constant = program.constant + program.objective @ base + base @ (quadratic @ base)
    return Model(sign * profits, rows, tidy(sign * sparse.triu(terms + terms.T, 1)), sign * constant), curvature
