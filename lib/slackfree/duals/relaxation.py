"""What the oracle prices: the problem's own model, or one that bounds it from above."""

from dataclasses import dataclass

import numpy as np

from slackfree.basics import Vector
from slackfree.problems import Enumeration, Model, SignTest, Subproblem


@dataclass(frozen=True, eq=False)
class Relaxation:
    """The model's first variables and rows are the problem's. It may have more of either."""

    model: Model
    subproblem: Subproblem

    @property
    def exact(self) -> bool:
        """Whether the values of `maximise` are bounds."""
        return self.subproblem.exact

    @property
    def separable(self) -> bool:
        """Whether the Lagrangian is a sum with a term for each variable, so that its dual is a linear program's."""
        return isinstance(self.subproblem, SignTest)

    @property
    def effort(self) -> float:
        """The cost of a call, in visits to a coefficient."""
        rows, count = self.model.rows, len(self.model.profits)
        search = 2 << count if isinstance(self.subproblem, Enumeration) else 0 if self.separable else 6 * count
        return float(rows.matrix.nnz + 4 * count + 12 * len(rows) + search + 20_000)

    def maximise(self, profits: Vector) -> tuple[Vector, float]:
        """The best point with these linear profits, and a value that no solution exceeds with them."""
        x = self.subproblem.maximise(profits).astype(np.float64)
        products = x @ (self.model.pairs @ x) if self.model.pairs.nnz else 0.0
        return x, float(self.model.constant + profits @ x + products)

    def gains(self, profits: Vector, point: Vector) -> Vector:
        """Going against one of these lowers the value that came with this point by at least its size."""
        return self.subproblem.gains(profits)
