"""A linear program whose rows may be broken at their weights. It names variables, and never gives them values."""

from dataclasses import dataclass

import highspy
import numpy as np
from scipy import sparse

from slackfree.basics import Vector
from slackfree.problems import Rows


@dataclass(frozen=True, eq=False)
class Relaxed:
    values: Vector
    multipliers: Vector
    gains: Vector


def relax(profits: Vector, rows: Rows, over: Vector, under: Vector) -> Relaxed | None:
    """Maximise over `0 <= x <= 1`, paying `over` for each row's excess and `under` for an equality's shortfall."""
    count, scale = len(profits), float(np.abs(profits).sum()) / max(len(profits), 1) or 1.0
    sizes, unit = rows.mean_coefficients, sparse.eye_array(len(rows), format="csc")
    matrix = sparse.hstack([sparse.diags_array(1 / sizes) @ rows.matrix, -unit, unit[:, rows.equal]], format="csc")
    costs = np.concatenate([-profits, over * sizes, (under * sizes)[rows.equal]]) / scale
    upper = np.append(np.ones(count), np.full(len(costs) - count, np.inf))
    lp = highspy.Highs()
    lp.silent()
    lp.setOptionValue("presolve", "off")
    lp.addRows(len(rows), np.where(rows.equal, rows.limits / sizes, -np.inf), rows.limits / sizes, 0, [], [], [])
    lp.addCols(
        len(costs), costs, np.zeros(len(costs)), upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
    )
    lp.run()
    if lp.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    solution = lp.getSolution()
    multipliers = -scale * np.array(solution.row_dual) / sizes
    return Relaxed(np.array(solution.col_value[:count]), multipliers, profits - rows.matrix.T @ multipliers)
