"""The paper's encoding: the method's own Lagrangian at its best multipliers."""

from slackfree.encode.energy import Energy
from slackfree.encode.priced import Priced


def lagrangian(priced: Priced) -> Energy:
    """Linear, except that `augmented` adds its squared residuals on the active rows."""
    active = priced.model.rows.equal | (priced.multipliers > 0)
    squares = priced.penalty * priced.augmentation * active
    return Energy.of(priced.model, prices=priced.multipliers, squares=squares)
