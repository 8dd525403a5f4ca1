"""The encodings, each from priced rows to an energy."""

from dataclasses import replace

import numpy as np

from slackfree.encode.baselines import conflict_weights
from slackfree.encode.energy import Energy
from slackfree.encode.own_penalty import OwnPenalty
from slackfree.encode.priced import Priced
from slackfree.problems import Connectivity


def hinge(priced: Priced) -> Energy:
    """The default encoding: an exact penalty, whose weights the multipliers set.

    `-f(x) + Σ w_j max(0, a_j·x - b_j)`, with `w_j` a multiple of the multiplier plus a floor.

    An equality keeps its multiplier as a price, and pays the floor on either side. On feasible points
    the energy is the objective, exactly.
    """
    priced = priced.complete or priced
    equal, recipe = priced.model.rows.equal, priced.recipe
    hinges = priced.penalty * (recipe.markup * priced.multipliers * ~equal + recipe.floor * priced.floors)
    return Energy.of(priced.model, prices=priced.multipliers * equal, hinges=hinges, connectivity=_joins(priced))


def with_own_penalty(name: str, priced: Priced) -> Energy:
    """`-f(x)` and the user's function of the residuals. A tour's connectivity has no row, so it costs as in `hinge`."""
    priced = priced.complete or priced
    penalty = OwnPenalty.on(name, priced.model.rows, priced.multipliers, priced.penalty)
    return replace(Energy.of(priced.model, connectivity=_joins(priced)), penalty=penalty)


def _joins(priced: Priced) -> Connectivity | None:
    return priced.connectivity and replace(priced.connectivity, weight=priced.penalty * priced.unit)


def quadratic(priced: Priced) -> Energy:
    """A true QUBO: the Lagrangian, plus squared residuals.

    Squares go on the active rows only: on a slack row they would pull the solution to its limit.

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


def lagrangian(priced: Priced) -> Energy:
    """The paper's encoding: the method's own Lagrangian at its best multipliers.

    Linear, except that `augmented` adds its squared residuals on the active rows.
    """
    active = priced.model.rows.equal | (priced.multipliers > 0)
    squares = priced.penalty * priced.augmentation * active
    return Energy.of(priced.model, prices=priced.multipliers, squares=squares)
