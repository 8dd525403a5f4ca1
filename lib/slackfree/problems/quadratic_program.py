"""The one wrapper of Clarabel, for convex quadratic programs."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from slackfree.basics import Mask, Sparse, Vector, seconds_left
from slackfree.problems.linear_program import GRACE, Status
from slackfree.problems.model import Rows

ACCURACY = 1e-10
ROOM = 1e-9
"""By so much, and by that share of its limit, a row of fixed variables may be broken."""
SETUP, PER_ENTRY = 500_000, 600
"""What a solve costs, in multiplications, and so many more for each coefficient."""
_STATUS_OF: dict[str, Status] = {
    "Solved": "optimal",
    "AlmostSolved": "optimal",
    "PrimalInfeasible": "infeasible",
    "DualInfeasible": "unbounded",
    "MaxTime": "stopped",
}


class Solution(NamedTuple):
    status: Status
    point: Vector
    multipliers: Vector
    """What one more unit of each row's limit would save."""


class QuadraticProgram:
    """Minimises `costs·x + xᵀ curvature x / 2` within `rows`, and heeds the clock."""

    def __init__(self, curvature: Sparse, costs: Vector, rows: Rows) -> None:
        self.curvature, self.costs, self.work = sparse.csc_array(curvature), costs, 0.0
        self.triangle = sparse.triu(curvature, format="csc")
        # Clarabel takes the equalities first, and bounds as rows.
        self.order, unit = np.argsort(~rows.equal, kind="stable"), sparse.eye_array(len(costs))
        self.matrix = sparse.vstack([rows.matrix[self.order], unit, -unit], format="csc")
        self.limits, self.equalities = rows.limits[self.order], int(rows.equal.sum())

    def solve(self, lower: Vector, upper: Vector) -> Solution:
        """Variables that these bounds fix are taken out first, which an interior point method needs."""
        is_free = lower < upper
        point, multipliers = np.where(is_free, 0.0, upper), np.zeros(len(self.limits))
        columns = self.matrix[:, np.flatnonzero(is_free)]
        limits = np.concatenate([self.limits, upper, -lower]) - self.matrix @ point
        is_live = np.isfinite(limits) & (np.bincount(columns.indices, minlength=len(limits)) > 0)

        excess = -limits[: len(self.limits)]
        excess[: self.equalities] = np.abs(excess[: self.equalities])
        if (~is_live[: len(excess)] & (excess > ROOM * (1 + np.abs(self.limits)))).any():
            return Solution("infeasible", point, multipliers)
        if not is_free.any():
            return Solution("optimal", point, multipliers)

        triangle = _with_rows(self.triangle[:, np.flatnonzero(is_free)], is_free)
        costs = (self.costs + self.curvature @ point)[is_free]
        self.work += SETUP + PER_ENTRY * (triangle.nnz + columns.nnz)
        equalities = int(is_live[: self.equalities].sum())
        status, point[is_free], duals = _solve(
            triangle, costs, _with_rows(columns, is_live), limits[is_live], equalities
        )
        live = self.order[is_live[: len(self.order)]]
        multipliers[live] = duals[: len(live)]
        return Solution(status, point, multipliers)


def _with_rows(matrix: Sparse, keep: Mask) -> Sparse:
    """`matrix[keep]` for one that is stored by columns, in a fraction of SciPy's time."""
    is_kept = keep[matrix.indices]
    starts = np.append(0, is_kept.cumsum())[matrix.indptr]
    entries = matrix.data[is_kept], (keep.cumsum() - 1)[matrix.indices[is_kept]], starts
    return sparse.csc_array(entries, (int(keep.sum()), matrix.shape[1]))


def _solve(triangle: Sparse, costs: Vector, matrix: Sparse, limits: Vector, equalities: int) -> Solution:
    import clarabel

    # Its tolerances are partly absolute.
    unit = float(np.abs(np.append(costs, triangle.data)).max()) or 1.0
    triangle.data /= unit
    options = clarabel.DefaultSettings()
    options.verbose, options.max_threads, options.time_limit = False, 1, max(seconds_left(), GRACE)
    options.tol_gap_abs = options.tol_gap_rel = options.tol_feas = ACCURACY
    cones = [clarabel.ZeroConeT(equalities), clarabel.NonnegativeConeT(len(limits) - equalities)]
    solution = clarabel.DefaultSolver(triangle, costs / unit, matrix, limits, cones, options).solve()
    return Solution(_STATUS_OF.get(str(solution.status), "failed"), np.array(solution.x), unit * np.array(solution.z))
