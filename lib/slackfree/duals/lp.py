"""The multipliers of the linear relaxation, from HiGHS."""

import highspy
import numpy as np

from slackfree.duals.oracle import Oracle
from slackfree.duals.subgradient import subgradient
from slackfree.problems.subproblem import SignTest

MAX_COEFFICIENTS = 2_000_000
"""Past this size the LP takes minutes and gigabytes."""


def lp(oracle: Oracle) -> None:
    """HiGHS only proposes the multipliers. The oracle evaluates them, so no tolerance of its enters the bound."""
    matrix, count = oracle.matrix, len(oracle.model.profits)
    if isinstance(oracle.subproblem, SignTest) and matrix.nnz <= MAX_COEFFICIENTS:
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("dual_feasibility_tolerance", 1e-10)
        highs.addVars(count, np.zeros(count), np.ones(count))
        highs.changeColsCost(count, np.arange(count), -oracle.model.profits / oracle.scale)
        lower = np.where(oracle.model.rows.equal, oracle.limits, -np.inf)
        highs.addRows(oracle.size, lower, oracle.limits, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            oracle.evaluate(-np.array(highs.getSolution().row_dual))
            return
    subgradient(oracle)
