"""The balanced warm start: coins that follow the reduced costs, and whose mean load keeps every row.

Its log-odds are `sharpness · gains - Aᵀμ`. The prices `μ` are those of the Lagrangian dual with an entropy term.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from slackfree.basics import Matrix, Vector
from slackfree.train.schedules.constants import Constants
from slackfree.train.schedules.core_model import CoreModel

DOUBT = 0.02
"""No chance comes nearer than this to 0 or 1, where the mixer could not move it."""
CERTAIN = 12.0
"""Larger log-odds mean nothing more, and would take the balance many steps to undo."""
RIDGE = 0.05
"""This share of the mean variance is added to each row's, since rows may be nearly dependent."""


@dataclass(frozen=True)
class Newton:
    steps: int = 12
    reach: float = 1.0
    """No step changes any log-odds by more than this."""
    close: float = 0.02
    """It ends once a step would change none by more than this."""


NEWTON = Newton()


def warm_start(core: CoreModel, constants: Constants) -> Vector:
    """Each qubit's chance of 1."""
    log_odds = (constants.sharpness * core.gains / core.unit).clip(-CERTAIN, CERTAIN)
    share = (constants.crowd / (1 + core.rivals)).clip(DOUBT, 1 - DOUBT)
    log_odds = np.where(core.rivals > 0, np.minimum(log_odds, logit(share)), log_odds)
    if core.point is not None:
        log_odds = log_odds + np.where(core.point == 1, constants.stay, -constants.stay)
    if constants.balance and len(core.loads.limits):
        log_odds = log_odds - constants.balance * core.loads.matrix.T @ _balancing_prices(core, log_odds, constants)
    return _chances(log_odds)


def covariance(matrix: Matrix, means: Vector) -> Matrix:
    """Of these rows' loads, under independent coins, with the ridge."""
    products = (matrix * (means * (1 - means))) @ matrix.T
    return np.asarray(products + (RIDGE * np.trace(products) / len(products) + 1e-9) * np.eye(len(products)))


def _chances(log_odds: Vector) -> Vector:
    return np.asarray(expit(log_odds).clip(DOUBT, 1 - DOUBT))


def _balancing_prices(core: CoreModel, log_odds: Vector, constants: Constants) -> Vector:
    """Damped Newton steps. An inequality's price may undo its multiplier, and no more: such a row is loose anyway."""
    loads = core.loads
    aims = np.where(loads.equal, loads.limits, loads.limits - constants.room)
    lowest = np.where(loads.equal, -np.inf, -constants.sharpness * loads.multipliers)
    prices = np.zeros(len(aims))
    for _ in range(NEWTON.steps):
        means = core.means(_chances(log_odds - loads.matrix.T @ prices))
        excess = loads.matrix @ means - aims
        moving = (prices > lowest) | (excess > 0)
        if not moving.any():
            break
        step = np.zeros(len(aims))
        step[moving] = np.linalg.solve(covariance(loads.matrix[moving], means), excess[moving])
        change = np.abs(loads.matrix.T @ step).max()
        if change < NEWTON.close:
            break
        prices = np.maximum(prices + min(1.0, NEWTON.reach / change) * step, lowest)
    return prices
