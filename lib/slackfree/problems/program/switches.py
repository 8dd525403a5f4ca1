"""Variables that a bit turns on and off, written as indicator rows over further variables that no solution shows."""

import numpy as np
from scipy import sparse

from slackfree.basics import Mask, Vector
from slackfree.problems.checks import Unsuitable
from slackfree.problems.program.extension import Extension, Fields, reach


def with_switches(fields: Fields, semi: Mask) -> Fields:
    """A semi-continuous or semi-integer variable is zero, or else within its bounds."""
    lower, upper, names = fields["lower"], fields["upper"], fields["names"]
    apart = semi & ((lower > 0) | (upper < 0))
    if not apart.any():
        return fields
    widened = {"lower": np.where(apart, lower.clip(max=0), lower), "upper": np.where(apart, upper.clip(min=0), upper)}
    extended = Extension(fields | widened)
    for i in np.flatnonzero(apart).tolist():
        switch, name = extended.variable(f"{names[i]} in use", 0, 1, False), f"{names[i]} is zero or within its bounds"
        extended.row(name, {i: 1.0}, 0.0, 0.0, switch, 0)
        extended.row(name, {i: 1.0}, lower[i], upper[i], switch, 1)
    return extended.joined([])


def without_continuous_products(fields: Fields) -> Fields:
    """A binary times a bounded continuous variable is a further variable, which equals that one or else zero.

    In the objective, a continuous variable times another, or times a fixed one, stays as it is.
    """
    continuous, pairs = fields["continuous"], fields["quadratic"].tocoo()
    in_rows = np.empty((0, 4)) if fields["row_products"] is None else fields["row_products"]
    # The objective's products count as those of row -1.
    products = np.vstack([np.column_stack([np.full(pairs.nnz, -1), pairs.row, pairs.col, pairs.data]), in_rows])
    factors_of = products[:, 1:3].astype(int)
    stays = (continuous | (fields["lower"] == fields["upper"]))[factors_of].all(axis=1) & (products[:, 0] < 0)
    mixed = continuous[factors_of].any(axis=1) & ~stays
    if not mixed.any():
        return fields

    kept = ~mixed[: pairs.nnz]
    quadratic = sparse.csr_array((pairs.data[kept], (pairs.row[kept], pairs.col[kept])), pairs.shape)
    others = in_rows[~mixed[pairs.nnz :]]
    extended = Extension(fields | {"quadratic": quadratic, "row_products": others if len(others) else None})
    lower, upper = reach(fields)

    weights: dict[tuple[int, int], list[tuple[int, float]]] = {}
    for row, first, second, weight in products[mixed].tolist():
        factors = _bit_and_amount(fields, int(first), int(second), upper - lower)
        weights.setdefault(factors, []).append((int(row), weight))

    terms = []
    for (bit, amount), uses in weights.items():
        name, cost = f"{fields['names'][bit]} * {fields['names'][amount]}", sum(w for row, w in uses if row < 0)
        product = extended.variable(name, min(lower[amount], 0), max(upper[amount], 0), True, cost)
        extended.row(name, {product: 1.0}, 0.0, 0.0, bit, 0)
        extended.row(name, {product: 1.0, amount: -1.0}, 0.0, 0.0, bit, 1)
        terms += [(row, product, weight) for row, weight in uses if row >= 0]
    return extended.joined(terms)


def _bit_and_amount(fields: Fields, first: int, second: int, ranges: Vector) -> tuple[int, int]:
    bit, amount = (second, first) if fields["continuous"][first] else (first, second)
    name = fields["names"][amount]
    if fields["continuous"][bit]:
        cause = f"Variable {name!r} is continuous, so in a constraint only a binary variable may multiply it."
        raise Unsuitable(cause, amount)
    if fields["lower"][bit] < 0 or fields["upper"][bit] > 1:
        raise Unsuitable(
            f"Variable {name!r} is continuous, so of the integers only a binary one may multiply it.", amount
        )
    if np.isinf(ranges[amount]):
        raise Unsuitable(f"Variable {name!r} is multiplied by a binary variable, and so needs bounds.", amount)
    return bit, amount
