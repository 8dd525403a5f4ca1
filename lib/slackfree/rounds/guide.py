"""A linear program whose rows may be broken at their weights. It names variables, and never gives them values."""

from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from slackfree.basics import Vector
from slackfree.problems import Rows

DIVE = 25


@dataclass(frozen=True, eq=False)
class Relaxed:
    values: Vector
    multipliers: Vector
    gains: Vector


def relax(
    profits: Vector, rows: Rows, over: Vector, under: Vector, dive: np.random.Generator | None = None
) -> Relaxed | None:
    """Maximise over `0 <= x <= 1`, paying `over` for each row's excess and `under` for an equality's shortfall.

    With `dive`, fractions are then rounded away. The multipliers and gains remain those of the first LP.
    """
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
    values = np.array(solution.col_value[:count])
    values = values if dive is None else _rounded(lp, values, dive)
    return Relaxed(values, multipliers, profits - rows.matrix.T @ multipliers)


def _rounded(lp: Any, values: Vector, random: np.random.Generator) -> Vector:
    """Round the highest fifth of the fractions and solve again, so that an LP far from whole numbers still helps."""
    for _ in range(DIVE):
        split = np.flatnonzero(np.abs(values - 0.5) < 0.5 - 1e-6)
        if not len(split):
            break
        split = split[np.argsort(0.2 * random.random(len(split)) - values[split])[: 1 + len(split) // 5]]
        ends = (values[split] > 0.5 * random.random(len(split))).astype(np.float64)
        lp.changeColsBounds(len(split), split, ends, ends)
        lp.run()
        values = np.array(lp.getSolution().col_value[: len(values)])
    return values
