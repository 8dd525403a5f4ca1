"""A point in its author's terms: how each constraint stands there, and a saved answer as a point again."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np

from slackfree.basics import Fixing, InputError, Mask, Vector, printable
from slackfree.problems.model import Rows

SHOWN = 3
"""A notice names this many of the names that it is about."""
DUST = 1e-13
"""A term below this share of a sum is rounding."""


@dataclass(frozen=True, eq=False)
class Standing:
    """The author's constraints at one point. One that does not bind there has infinite limits."""

    solution: Any
    names: Sequence[str]
    activities: Vector
    lower: Vector
    upper: Vector
    broken: Mask
    """For the same constraints, and for any that rewriting added after them."""
    shown: int | None = None
    """How many are the author's own, if not all."""
    other_faults: dict[str, float] = field(default_factory=dict)
    """What the point breaks that is no row, and by how much."""

    @classmethod
    def of(cls, solution: Any, names: Sequence[str], rows: Rows, point: Any) -> "Standing":
        lower = np.where(rows.equal, rows.limits, -np.inf)
        return cls(solution, names, rows.matrix @ point, lower, rows.limits, rows.broken(point[None])[0])

    @property
    def slacks(self) -> Vector:
        """The room to the nearer limit, which is negative only for a broken constraint."""
        slacks = np.minimum(self.upper - self.activities, self.activities - self.lower)
        return np.where(self.broken, slacks, slacks.clip(min=0))


def without_dust(multipliers: Vector, rows: Rows, costs: Vector) -> Vector:
    """Zero for each that has the wrong sign, or adds only rounding to every reduced cost that its row is in.

    Its own size tells nothing, since a row of large numbers has a small multiplier.
    """
    multipliers = np.where(rows.equal, multipliers, multipliers.clip(min=0))
    terms, costs = rows.matrix.tocoo(), np.abs(costs)
    charges = np.abs(multipliers[terms.row] * terms.data)
    # A variable without a cost may have nothing but dust in its sum.
    least = costs[costs > 0].min() if costs.any() else 0.0
    sums = np.maximum(costs, least) + np.bincount(terms.col, charges, len(costs))
    tells = np.bincount(terms.row, charges > DUST * sums[terms.col], len(rows)) > 0
    return np.where(tells, multipliers, 0.0)


@dataclass(frozen=True, eq=False)
class Start:
    fixing: Fixing
    """What the saved answer leaves open is free."""
    doubts: list[str]


def by_name(start: Any, labels: Sequence[Any]) -> tuple[dict[int, float], list[str]]:
    """The values by the place of their label, and a doubt about other names. A list names the variables that are 1."""
    pairs = start.items() if isinstance(start, Mapping) else [(name, 1.0) for name in start]
    given = {}
    for name, value in pairs:
        if not isinstance(value, Real) or not np.isfinite(float(value)):
            raise InputError(f"The start gives {str(name)!r} the value {value!r}, which is no finite number.")
        given[str(name)] = float(value)
    places = {str(label): place for place, label in enumerate(labels)}
    values = {places[name]: value for name, value in given.items() if name in places}
    unknown = []
    if others := [name for name in given if name not in places]:
        open_places = {_loosely(label): place for label, place in places.items() if place not in values}
        for name in others:
            if _loosely(name) in open_places:
                values[open_places.pop(_loosely(name))] = given[name]
            else:
                unknown.append(name)
    if unknown and not values:
        raise InputError(
            f"The start names nothing that this model has, such as {str(labels[0])!r}; it has {named(unknown)}."
        )
    return values, [f"The start's {named(unknown)} are not in this model, and are left out."] if unknown else []


def _loosely(name: str) -> str:
    """Solvers write underscores for spaces, and a file's accents are composed as it is read."""
    return "_".join(unicodedata.normalize("NFC", printable(name)).split())


def named(names: Sequence[str]) -> str:
    more = f" and {len(names) - SHOWN:,} more" if len(names) > SHOWN else ""
    return ", ".join(map(repr, names[:SHOWN])) + more


def chosen(start: Any, labels: Sequence[Any]) -> Start:
    """For a choice among items: those that the start does not name are left out."""
    values, doubts = by_name(start, labels)
    fixing = np.zeros(len(labels), dtype=np.int8)
    fixing[[place for place, value in values.items() if value > 0.5]] = 1
    return Start(fixing, doubts)
