"""A true QUBO: the Lagrangian, plus squared residuals."""

import numpy as np

from slackfree.encode.baselines import conflict_weights
from slackfree.encode.energy import Energy
from slackfree.encode.priced import Priced


def quadratic(priced: Priced) -> Energy:
    """Squares go on the active rows only: on a slack row they would pull the solution to its limit.

    An "at most one" row has an exact form instead, `Σ x_i x_j = (r + r²) / 2`.
    """
    priced = priced.complete or priced
    model, rows = priced.model, priced.model.rows
    active = rows.equal | (priced.multipliers > 0)
    squares = priced.penalty * active * priced.floors / rows.mean_coefficients
    conflicts = priced.penalty * conflict_weights(model) / 2
    return Energy.of(
        model,
        prices=np.where(rows.packing, conflicts, priced.multipliers),
        squares=np.where(rows.packing, conflicts, squares),
    )
