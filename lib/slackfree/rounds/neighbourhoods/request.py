"""What a neighbourhood is given, and what it returns."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from slackfree.basics import Bits, Indices, Mask, Vector
from slackfree.rounds.landscape import Landscape
from slackfree.rounds.neighbourhoods.flips import flip_costs
from slackfree.rounds.walk import Walk


@dataclass(frozen=True)
class Variety:
    """The randomness that keeps one round's core from repeating another's."""

    noise: tuple[float, float] = (0.1, 1.0)
    """The scale of the noise on a flip's cost is drawn from this range, in units."""
    qubits_a_row: int = 12
    """A core sets out to mend at most one broken row, and one more for each so many qubits."""


VARIETY = Variety()


@dataclass(frozen=True, eq=False)
class Core:
    variables: Indices
    """Sorted."""
    gains: Vector
    """Their reduced costs."""
    multipliers: Vector
    """For every row of the model."""
    released: float
    """The walk's `released` for the next core."""


@dataclass(frozen=True, eq=False)
class Request:
    """For a core of at most `size` variables. What is drawn at random is drawn once, when it is first asked for."""

    landscape: Landscape
    walk: Walk
    size: int
    number: int
    """How many cores came before."""
    taken: Mask
    """Variables that belong to other cores of this round."""
    random: np.random.Generator
    roaming: float = 0.0
    """The chance that a search along the rows begins at a random one of the point, and not at the cheapest flip."""
    dives: list[Vector] = field(default_factory=list)
    """A neighbourhood adds each point that its LPs arrive at, over all the variables. The best is a control."""

    @property
    def point(self) -> Bits:
        return self.walk.point

    @cached_property
    def gains(self) -> Vector:
        """Every variable's reduced cost."""
        return self.landscape.gains(self.point)

    @cached_property
    def noise(self) -> Vector:
        """For every variable, and infinite for those that are taken."""
        scale = self.random.uniform(*VARIETY.noise)
        return np.where(self.taken, np.inf, scale * self.random.logistic(size=len(self.point)))

    @cached_property
    def costs(self) -> Vector:
        """What flipping each variable costs, with the noise."""
        return flip_costs(self.landscape, self.point, self.gains) + self.noise

    @cached_property
    def rows_to_mend(self) -> Indices:
        """A few of the rows that the point breaks."""
        broken = self.random.permutation(np.flatnonzero(self.landscape.broken_rows(self.point)))
        count = self.random.integers(1, 2 + self.size // VARIETY.qubits_a_row)
        return broken[:count]

    def resized(self, size: int) -> "Request":
        return replace(self, size=size)

    def core(self, variables: ArrayLike) -> Core:
        """The first `size` of these variables, with the dual's own prices."""
        chosen = np.unique(np.asarray(variables, dtype=np.int64)[: self.size])
        return Core(chosen, self.gains[chosen], self.landscape.dual.multipliers, self.walk.released)


Neighbourhood = Callable[[Request], Core]
