"""Variables that a bit turns on and off, written as indicator rows over further variables that no solution shows."""

from typing import Any

import numpy as np
from scipy import sparse

from slackfree.basics import Mask, Sparse, Vector
from slackfree.problems.checks import Unsuitable, tidy
from slackfree.problems.integers import implied_bounds
from slackfree.problems.model import Rows

Fields = dict[str, Any]
"""Those of a `Statement`, checked."""


class _Extended:
    def __init__(self, fields: Fields) -> None:
        self.fields, self.count = fields, len(fields["objective"])
        self.columns: list[tuple[str, float, float, bool, float]] = []
        self.rows: list[tuple[str, dict[int, float], float, float, int, int]] = []

    def variable(self, name: str, lower: float, upper: float, continuous: bool, cost: float = 0.0) -> int:
        self.columns.append((name, lower, upper, continuous, cost))
        return self.count + len(self.columns) - 1

    def row(self, name: str, terms: dict[int, float], lower: float, upper: float, switch: int, on: int) -> None:
        self.rows.append((name, terms, lower, upper, switch, on))

    def joined(self, more_terms: list[tuple[int, int, float]]) -> Fields:
        """`more_terms` go into the rows that were there."""
        old, added = self.fields, len(self.columns)
        names, lower, upper, continuous, costs = zip(*self.columns, strict=True)
        row_names, terms, row_lower, row_upper, switches, states = zip(*self.rows, strict=True)
        first, count = old["matrix"].shape[0], self.count + added
        numbers = first + np.arange(len(terms))

        stated = old["matrix"].tocoo()
        entries = [*more_terms, *((j, i, a) for j, row in zip(numbers, terms, strict=True) for i, a in row.items())]
        table = np.vstack([np.column_stack([stated.row, stated.col, stated.data]), entries])
        conditions = np.column_stack([numbers, switches, states]).astype(np.float64)
        return old | {
            "objective": np.append(old["objective"], costs),
            "matrix": tidy(
                sparse.csr_array((table[:, 2], tuple(table[:, :2].T.astype(int))), (numbers[-1] + 1, count))
            ),
            "row_lower": np.append(old["row_lower"], row_lower),
            "row_upper": np.append(old["row_upper"], row_upper),
            "quadratic": _widened(old["quadratic"], count, count),
            "lower": np.append(old["lower"], lower),
            "upper": np.append(old["upper"], upper),
            "names": (*old["names"], *names),
            "labels": old["labels"] or old["names"],
            "row_names": (*old["row_names"], *row_names),
            "own_rows": first if old["own_rows"] is None else old["own_rows"],
            "continuous": np.append(old["continuous"], continuous),
            "indicators": conditions if old["indicators"] is None else np.vstack([old["indicators"], conditions]),
            "sos": None if old["sos"] is None else _widened(old["sos"], old["sos"].shape[0], count),
            "spins": None if old["spins"] is None else np.pad(old["spins"], (0, added)),
        }


def _widened(matrix: Sparse, rows: int, columns: int) -> Sparse:
    wide = matrix.copy()
    wide.resize((rows, columns))
    return wide


def with_switches(fields: Fields, semi: Mask) -> Fields:
    """A semi-continuous or semi-integer variable is zero, or else within its bounds."""
    lower, upper, names = fields["lower"], fields["upper"], fields["names"]
    apart = semi & ((lower > 0) | (upper < 0))
    if not apart.any():
        return fields
    widened = {"lower": np.where(apart, lower.clip(max=0), lower), "upper": np.where(apart, upper.clip(min=0), upper)}
    extended = _Extended(fields | widened)
    for i in np.flatnonzero(apart).tolist():
        switch, name = extended.variable(f"{names[i]} in use", 0, 1, False), f"{names[i]} is zero or within its bounds"
        extended.row(name, {i: 1.0}, 0.0, 0.0, switch, 0)
        extended.row(name, {i: 1.0}, lower[i], upper[i], switch, 1)
    return extended.joined([])


def without_continuous_products(fields: Fields) -> Fields:
    """A binary times a bounded continuous variable is a further variable, which equals that one or else zero."""
    continuous, pairs = fields["continuous"], fields["quadratic"].tocoo()
    in_rows = np.empty((0, 4)) if fields["row_products"] is None else fields["row_products"]
    # The objective's products count as those of row -1.
    products = np.vstack([np.column_stack([np.full(pairs.nnz, -1), pairs.row, pairs.col, pairs.data]), in_rows])
    mixed = continuous[products[:, 1:3].astype(int)].any(axis=1)
    if not mixed.any():
        return fields

    kept = ~mixed[: pairs.nnz]
    quadratic = sparse.csr_array((pairs.data[kept], (pairs.row[kept], pairs.col[kept])), pairs.shape)
    others = in_rows[~mixed[pairs.nnz :]]
    extended = _Extended(fields | {"quadratic": quadratic, "row_products": others if len(others) else None})
    lower, upper = _reach(fields)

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


def _reach(fields: Fields) -> tuple[Vector, Vector]:
    """The bounds, with missing ones taken from the rows that are linear and always bind."""
    plain = np.ones(len(fields["row_lower"]), dtype=bool)
    for table in (fields["row_products"], fields["indicators"]):
        plain[[] if table is None else table[:, 0].astype(int)] = False
    matrix, lower, upper = fields["matrix"], fields["row_lower"], fields["row_upper"]
    rows = Rows.at_most(matrix, upper)[plain & np.isfinite(upper)]
    rows += Rows.at_most(-matrix, -lower)[plain & np.isfinite(lower)]
    return implied_bounds(rows, fields["lower"], fields["upper"], whole=False)


def _bit_and_amount(fields: Fields, first: int, second: int, ranges: Vector) -> tuple[int, int]:
    bit, amount = (second, first) if fields["continuous"][first] else (first, second)
    name = fields["names"][amount]
    if fields["continuous"][bit] or fields["lower"][bit] < 0 or fields["upper"][bit] > 1:
        raise Unsuitable(f"Variable {name!r} is continuous, so only a binary variable may multiply it.", amount)
    if np.isinf(ranges[amount]):
        raise Unsuitable(f"Variable {name!r} is multiplied by a binary variable, and so needs bounds.", amount)
    return bit, amount
