"""The default encoding: an exact penalty, whose weights the multipliers set."""

from dataclasses import replace

from slackfree.encode.energy import Energy
from slackfree.encode.priced import Priced


def hinge(priced: Priced) -> Energy:
    """`-f(x) + Σ w_j max(0, a_j·x - b_j)`, with `w_j` a multiple of the multiplier plus a floor.

    An equality keeps its multiplier as a price, and pays the floor on either side. On feasible points
    the energy is the objective, exactly.
    """
    priced = priced.complete or priced
    equal, recipe = priced.model.rows.equal, priced.recipe
    hinges = priced.penalty * (recipe.markup * priced.multipliers * ~equal + recipe.floor * priced.floors)
    joins = priced.connectivity and replace(priced.connectivity, weight=priced.penalty * priced.unit)
    return Energy.of(priced.model, prices=priced.multipliers * equal, hinges=hinges, connectivity=joins)
