"""A linear objective that is no lower than a quadratic one at any solution."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from slackfree.basics import time_is_up
from slackfree.problems import LinearProgram, Model


def majorant(model: Model) -> Model:
    """Each variable gets the most that its half of the products can come to, over the LP with that variable at 1.

    On an assignment this is the bound of Gilmore and Lawler. Each most is taken from the LP's multipliers and
    not from its value, so it holds whatever HiGHS's tolerances.
    """
    rows, count = model.rows, len(model.profits)
    halves, most = sparse.csr_array(model.pairs + model.pairs.T) / 2, np.zeros(count)
    program = LinearProgram(np.zeros(count), rows, np.zeros(count), np.ones(count))
    for variable in np.flatnonzero(np.diff(halves.indptr)):
        shares, prices, held = halves[[variable]].toarray()[0], np.zeros(len(rows)), np.array([variable])
        program.set_costs(-shares)
        program.set_bounds(held, np.ones(1), np.ones(1))
        if not time_is_up() and program.attempt() == "optimal":
            prices = np.maximum(program.multipliers, np.where(rows.equal, -np.inf, 0.0))
        program.set_bounds(held, np.zeros(1), np.ones(1))
        gains = shares - prices @ rows.matrix
        best = np.maximum(gains, 0).sum() + min(gains[variable], 0)
        most[variable] = prices @ rows.limits + best + np.abs(prices) @ rows.tolerance
    return replace(model, profits=model.profits + most, pairs=sparse.csr_array((count, count)))
