"""A user's own penalty, as a term of an energy."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from slackfree.basics import ENCODINGS, Bits, Sparse, Vector
from slackfree.basics.registry import kind_of
from slackfree.problems import Rows


@dataclass(frozen=True, eq=False)
class OwnPenalty:
    """Every row is `matrix·x <= limits`, so a residual above zero breaks it. An equality stands as two such rows."""

    name: str
    matrix: Sparse
    limits: Vector
    multipliers: Vector
    factor: float

    @classmethod
    def on(cls, name: str, rows: Rows, multipliers: Vector, factor: float) -> "OwnPenalty":
        equal = np.flatnonzero(rows.equal)
        matrix = sparse.csr_array(sparse.vstack([rows.matrix, -rows.matrix[equal]]))
        limits = np.append(rows.limits, -rows.limits[equal])
        return cls(name, matrix, limits, np.maximum(np.append(multipliers, -multipliers[equal]), 0), factor)

    def __call__(self, shots: Bits) -> Vector:
        if not len(self.limits):
            return np.zeros(len(shots))
        residuals = (self.matrix @ shots.T).T - self.limits
        given = ENCODINGS.load(self.name)(residuals, self.multipliers.copy())
        if getattr(given, "shape", None) not in (residuals.shape, (len(shots),)):
            shapes = f"of shape {residuals.shape} or {(len(shots),)}"
            raise ENCODINGS.broken(
                self.name, f"must return an array {shapes}, and what it returned is {kind_of(given)}"
            )
        costs = np.asarray(given, dtype=float).reshape(len(shots), -1).sum(axis=1)
        if not np.isfinite(costs).all():
            raise ENCODINGS.broken(self.name, "returned a cost that is not finite; an exponential may have overflowed")
        return np.asarray(self.factor * costs)
