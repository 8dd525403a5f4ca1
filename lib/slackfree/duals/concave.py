"""A quadratic objective made concave, without changing its value at any solution.

On bits, `u·(x - x²)` is zero, and at a solution so is `|Ex - e|²` for the equalities `Ex = e`. With enough of both,
the objective is concave on the unit box, and so lies under each of its tangent planes. This is the convex
reformulation of Billionnet, Elloumi and Plateau.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import linalg, sparse

from slackfree.basics import Indices, Matrix, Sparse, Vector, time_is_up
from slackfree.basics.jit import kernel
from slackfree.duals.relaxation import Relaxation
from slackfree.problems import Model, Subproblem

DENSE = 1000
"""Up to so many variables, `u` comes from a semidefinite program. Beyond, it makes the diagonal dominant."""
SWEEPS = 10


@dataclass(frozen=True, eq=False)
class Concave(Relaxation):
    """The objective is `offset + (profits + extra)·x - xᵀ curvature x / 2`."""

    curvature: Sparse
    extra: Vector
    offset: float
    point: Vector
    """Where the last maximisation ended, and the next begins."""

    @classmethod
    def of(cls, model: Model, subproblem: Subproblem) -> Self:
        count, rows = len(model.profits), model.rows[model.rows.equal]
        halves = sparse.csr_array(model.pairs + model.pairs.T) / 2
        shifts, extra, offset = np.asarray(abs(halves).sum(axis=1)), np.zeros(count), model.constant
        if count <= DENSE:
            weights = 10 * shifts.max() / rows.norms**2
            weighted = sparse.diags_array(weights) @ rows.matrix
            halves = sparse.csr_array(halves - rows.matrix.T @ weighted)
            extra, offset = 2 * (weighted.T @ rows.limits), offset - float(weights @ rows.limits**2)
            shifts = _best_shifts(halves.toarray(), model.profits + extra)
        curvature = sparse.csr_array(2 * (sparse.diags_array(shifts) - halves))
        # The sums are larger than the model's own, and so is their rounding.
        offset += 1e-13 * float(abs(curvature).sum() + np.abs(extra).sum() + abs(offset))
        return cls(model, subproblem, curvature, extra + shifts, offset, np.full(count, 0.5))

    @property
    def exact(self) -> bool:
        return True

    @property
    def effort(self) -> float:
        return float(super().effort + SWEEPS * self.curvature.nnz)

    def maximise(self, profits: Vector) -> tuple[Vector, float]:
        """The value is the top of the tangent plane at the point, which is a bound however far the search got."""
        x, curvature = self.point, self.curvature
        # With no rows there is one call only, which has to go the whole way.
        sweeps = SWEEPS if len(self.model.rows) else int(np.clip(1e9 / self.effort * SWEEPS, SWEEPS, 5000))
        entries = curvature.indptr.astype(np.int64), curvature.indices.astype(np.int64), curvature.data
        _ascend(x, self._slopes(profits, x), entries, curvature.diagonal(), sweeps)
        top = self.offset + x @ (curvature @ x) / 2 + np.maximum(self._slopes(profits, x), 0).sum()
        return x.copy(), float(top)

    def gains(self, profits: Vector, point: Vector) -> Vector:
        """The tangent's slopes. A fractional variable has none, so it leans by a rounding error to its nearer end."""
        leanings = self.model.tolerance * (point - 0.5)
        return np.where((point > 1e-6) & (point < 1 - 1e-6), leanings, self._slopes(profits, point))

    def _slopes(self, profits: Vector, x: Vector) -> Vector:
        return np.asarray(profits + self.extra - self.curvature @ x)


def _best_shifts(halves: Matrix, linear: Vector) -> Vector:
    """The `u` with `diag(u) - halves` positive definite that gives `linear·x + xᵀ halves x` its least bound.

    In spins this is the dual of the max-cut relaxation, `min Σy` with `diag(y) ⪰ C`. The interior-point method is that
    of Helmberg, Rendl, Vanderbei and Wolkowicz. Only the last lines matter to the bound's being true.
    """
    fields = (linear + halves.sum(axis=1))[:, None]
    costs = np.block([[halves, fields], [fields.T, np.zeros((1, 1))]])
    size, scale = len(costs), float(np.abs(costs).sum(axis=1).max())
    costs /= scale
    primal, dual, share = np.eye(size), np.full(size, 1.1), 0.5
    for _ in range(25 if size < 400 else 15):
        room = np.diag(dual) - costs
        gap = float(np.vdot(primal, room))
        if gap < 1e-7 * size or time_is_up():
            break
        inverse, target = np.linalg.inv(room), share * gap / size
        change = np.linalg.solve(inverse * primal, target * inverse.diagonal() - 1)
        move = target * inverse - primal - (inverse * change) @ primal
        move = (move + move.T) / 2
        forward, back = _step(primal, move), _step(room, np.diag(change))
        primal, dual = primal + forward * move, dual + back * change
        share = 0.1 if forward + back > 1.8 else 0.25 if forward + back > 1.2 else 0.5
    shifts = scale * dual[:-1]
    least = float(linalg.eigvalsh(np.diag(shifts) - halves, subset_by_index=(0, 0))[0])
    return np.asarray(shifts + max(0.0, 1e-10 * scale - least))


def _step(matrix: Matrix, move: Matrix) -> float:
    """A share of the move, at most the whole, that keeps the matrix positive definite."""
    for share in 0.7 ** np.arange(40):
        if linalg.lapack.dpotrf(matrix + 1.03 * share * move, overwrite_a=True)[1] == 0:
            return float(share)
    return 0.0


@kernel
def _ascend(
    x: Vector, slopes: Vector, curvature: tuple[Indices, Indices, Vector], diagonal: Vector, sweeps: int
) -> None:
    """Coordinate ascent over the unit box, keeping the slopes up to date."""
    starts, partner, weight = curvature
    for _ in range(sweeps):
        moved = 0.0
        for i in range(len(x)):
            new = min(max(x[i] + slopes[i] / max(diagonal[i], 1e-100), 0.0), 1.0)
            if new != x[i]:
                for k in range(starts[i], starts[i + 1]):
                    slopes[partner[k]] -= weight[k] * (new - x[i])
                moved, x[i] = max(moved, abs(new - x[i])), new
        if moved < 1e-10:
            return
