"""Where a search stands, as the solver of one core is shown it."""

from dataclasses import dataclass

from slackfree.basics import Bits
from slackfree.encode.energy import Energy
from slackfree.problems import Cuts


@dataclass(frozen=True, eq=False)
class Current:
    """All of it comes from the first point and from measured shots."""

    point: Bits
    """On the core."""
    energy: Energy
    """With the weights that the rounds have arrived at."""
    record: float
    """The value that a shot must pass to be a new best. It is infinite if the core cannot give a feasible point."""
    price: float = 0.0
    """In a mixed model, what each bit of distance from a completion costs."""
    cuts: Cuts | None = None
    restless: bool = False
    """Whether the search is stuck, and will take another point even if it is worse."""
