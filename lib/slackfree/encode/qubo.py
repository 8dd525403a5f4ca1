"""A quadratic energy."""

from dataclasses import dataclass

import numpy as np

from slackfree.basics import Sparse, Vector
from slackfree.problems import quadratic_table


@dataclass(frozen=True, eq=False)
class Qubo:
    """Minimise `constant + linear·x + xᵀ pairs x`, where `pairs` is strictly upper triangular."""

    constant: float
    linear: Vector
    pairs: Sparse

    def diagonal(self) -> Vector:
        """The energy of every basis state."""
        return quadratic_table(self.constant, self.linear, self.pairs)

    def ising(self) -> tuple[float, Vector, Sparse]:
        """The constant, fields and couplings in `z = 1 - 2x`."""
        touching = self.pairs.sum(axis=0) + self.pairs.sum(axis=1)
        constant = self.constant + self.linear.sum() / 2 + self.pairs.sum() / 4
        return float(constant), np.asarray(-self.linear / 2 - touching / 4), self.pairs / 4
