"""When two values of an objective count as equal, and when a bound proves one optimal.

Room for rounding grows with the largest cost. Beside a penalty of 1e12 it would swallow a cost of 1, so all of it is
capped by a share of the smallest.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from slackfree.basics import Vector

SPAN = 1e-13
"""A cost below this share of the largest keeps too few digits in a sum to be told apart."""
TIE = 1e-2
"""Values that differ by more than this share of the grain are never equal."""
PROOF = (1e-9, 1e-7)
"""A bound proves a value that is within the first share of it, or the second share of the grain."""
DIGITS = (1e-12, 1e-6, 1e-3)
"""A completed value is given to the first share of itself, within these shares of the grain."""
SUMS = 100
"""A running sum, or an LP's value, may be off by so many times the rounding of one sum."""


@dataclass(frozen=True)
class Precision:
    grain: float
    """The smallest cost, or the greatest common divisor of costs that are whole numbers."""
    tolerance: float
    """The model's room for rounding in one sum."""

    @classmethod
    def of(cls, costs: Vector, tolerance: float) -> Self:
        sizes = np.abs(costs[costs != 0])
        if not len(sizes):
            return cls(1.0, tolerance)
        grain, largest = float(sizes.min()), float(sizes.max())
        if largest < 2**53 and (sizes == sizes.round()).all():
            grain = float(np.gcd.reduce(sizes.astype(np.int64)))
        return cls(max(grain, SPAN * largest), tolerance)

    @property
    def widest_tie(self) -> float:
        return TIE * self.grain

    def tie(self, rounding: float) -> float:
        """This room for rounding, as far as it hides no cost."""
        return min(rounding, self.widest_tie)

    def proof_room(self, value: float) -> float:
        """How far a bound may lie beyond this value, and still prove it."""
        return self.tie(PROOF[0] * abs(value) + min(SUMS * self.tolerance, PROOF[1] * self.grain))

    def without_dust(self, values: Vector) -> Vector:
        """Rounding in terms that cancel would otherwise show in every answer, and differ with an LP's basis."""
        share, finest, coarsest = DIGITS
        finest = min(finest * self.grain, SUMS * self.tolerance or np.inf)
        steps = np.clip(share * np.abs(values), finest, coarsest * self.grain)
        digits = -np.floor(np.log10(steps)).astype(int)
        # NumPy's rounding multiplies first, which is not exact for large values.
        return np.array(list(map(round, values.tolist(), digits.tolist())), dtype=np.float64)
