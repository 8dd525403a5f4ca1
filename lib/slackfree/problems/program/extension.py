"""A statement's fields with further variables, rows and sets, which no solution shows."""

from typing import Any

import numpy as np
from scipy import sparse

from slackfree.basics import Sparse, Vector
from slackfree.problems.checks import tidy
from slackfree.problems.integers import implied_bounds
from slackfree.problems.model import Rows

Fields = dict[str, Any]
"""Those of a `Statement`, checked."""


class Extension:
    def __init__(self, fields: Fields) -> None:
        self.fields, self.count = fields, len(fields["objective"])
        self.columns: list[tuple[str, float, float, bool, float]] = []
        self.rows: list[tuple[str, dict[int, float], float, float]] = []
        self.conditions: list[tuple[int, int, int]] = []
        self.sos2: list[list[int]] = []

    def variable(self, name: str, lower: float, upper: float, continuous: bool, cost: float = 0.0) -> int:
        self.columns.append((name, lower, upper, continuous, cost))
        return self.count + len(self.columns) - 1

    def row(self, name: str, terms: dict[int, float], lower: float, upper: float, *condition: int) -> None:
        """With a `condition`, a switch and its value, it is an indicator row."""
        if condition:
            switch, value = condition
            self.conditions.append((len(self.fields["row_lower"]) + len(self.rows), switch, value))
        self.rows.append((name, terms, lower, upper))

    def joined(self, more_terms: list[tuple[int, int, float]]) -> Fields:
        """`more_terms` go into the rows that were there."""
        old, added = self.fields, len(self.columns)
        names, lower, upper, continuous, costs = zip(*self.columns, strict=True)
        row_names, terms, row_lower, row_upper = zip(*self.rows, strict=True)
        first, count = old["matrix"].shape[0], self.count + added

        entries = [*more_terms, *((j, i, a) for j, row in enumerate(terms, first) for i, a in row.items())]
        places = [(j, i, place) for j, members in enumerate(self.sos2) for place, i in enumerate(members, 1)]
        sos2 = [] if old["sos2"] is None else [_widened(old["sos2"], count)]
        sos2 += [_matrix(places, len(self.sos2), count)] if places else []
        indicators = [*(() if old["indicators"] is None else old["indicators"]), *self.conditions]
        height = first + len(terms)
        return old | {
            "objective": np.append(old["objective"], costs),
            "matrix": tidy(_widened(old["matrix"], count, height) + _matrix(entries, height, count)),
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
            "indicators": np.array(indicators, dtype=np.float64) if indicators else None,
            "sos": None if old["sos"] is None else _widened(old["sos"], count),
            "sos2": tidy(sparse.vstack(sos2)) if sos2 else None,
            "spins": None if old["spins"] is None else np.pad(old["spins"], (0, added)),
        }


def _matrix(entries: list[Any], rows: int, columns: int) -> Sparse:
    table = np.array(entries, dtype=np.float64)
    return sparse.csr_array((table[:, 2], tuple(table[:, :2].T.astype(int))), (rows, columns))


def _widened(matrix: Sparse, columns: int, rows: int | None = None) -> Sparse:
    wide = matrix.copy()
    wide.resize((rows or matrix.shape[0], columns))
    return wide


def reach(fields: Fields) -> tuple[Vector, Vector]:
    """The bounds, with missing ones taken from the rows that are linear and always bind."""
    plain = np.ones(len(fields["row_lower"]), dtype=bool)
    for table in (fields["row_products"], fields["indicators"]):
        plain[[] if table is None else table[:, 0].astype(int)] = False
    matrix, lower, upper = fields["matrix"], fields["row_lower"], fields["row_upper"]
    rows = Rows.at_most(matrix, upper)[plain & np.isfinite(upper)]
    rows += Rows.at_most(-matrix, -lower)[plain & np.isfinite(lower)]
    return implied_bounds(rows, fields["lower"], fields["upper"], whole=False)
