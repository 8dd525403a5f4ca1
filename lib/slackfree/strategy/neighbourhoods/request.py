"""What a neighbourhood is given, and what it returns."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from slackfree.basics import Bits, Indices, InputError, Mask, Vector
from slackfree.strategy.landscape import Landscape
from slackfree.strategy.neighbourhoods.flips import Charges, flip_costs
from slackfree.strategy.walk import Memory, Walk


@dataclass(frozen=True)
class Variety:
    """The randomness that keeps one round's core from repeating another's."""

    noise: tuple[float, float] = (0.1, 1.0)
    """The scale of the noise on a flip's cost is drawn from this range, in units."""
    qubits_a_row: int = 12
    """A core sets out to mend at most one broken row, and one more for each so many qubits."""
    charges: Charges = Charges()


@dataclass(frozen=True, eq=False)
class Core:
    """The variables that one circuit may change, with their prices. `Request.core` makes one."""

    variables: Indices
    """Sorted."""
    gains: Vector
    """Their reduced costs, which the warm start follows."""
    multipliers: Vector
    """For every row of the model."""


@dataclass(frozen=True, eq=False)
class Request:
    """What a neighbourhood is given. What is drawn at random is drawn once, when it is first asked for."""

    landscape: Landscape
    """It has the `problem`, its `model` over bits, and the `dual`."""
    walk: Walk
    size: int
    """The most variables that the core may have."""
    number: int
    """How many cores came before."""
    taken: Mask
    """Variables that the core is not to have: a proof has settled them, or they belong to another core."""
    random: np.random.Generator
    """Draw from this alone, so that the same seed gives the same run."""
    roaming: float = 0.0
    """The chance that a search along the rows begins at a random one of the point, and not at the cheapest flip."""
    variety: Variety = Variety()
    dives: list[Vector] = field(default_factory=list)
    """A neighbourhood adds each point that its LPs arrive at, over all the variables. The best is a control."""

    @property
    def point(self) -> Bits:
        """The current point: a 0 or a 1 for each variable."""
        return self.walk.point

    @property
    def memory(self) -> Memory:
        """A dictionary for the state of the neighbourhoods, and of the rule that selects. Each control has its own."""
        return self.walk.selection_memory

    @cached_property
    def gains(self) -> Vector:
        """Every variable's reduced cost. It is positive where the prices favour a 1."""
        return self.landscape.gains(self.point)

    @cached_property
    def noise(self) -> Vector:
        """For every variable, and infinite for those that are taken."""
        scale = self.random.uniform(*self.variety.noise)
        return np.where(self.taken, np.inf, scale * self.random.logistic(size=len(self.point)))

    @cached_property
    def costs(self) -> Vector:
        """What flipping each variable costs, with the noise."""
        return flip_costs(self.landscape, self.point, self.gains, self.variety.charges) + self.noise

    @cached_property
    def rows_to_mend(self) -> Indices:
        """A few of the rows that the point breaks."""
        broken = self.random.permutation(np.flatnonzero(self.landscape.broken_rows(self.point)))
        count = self.random.integers(1, 2 + self.size // self.variety.qubits_a_row)
        return broken[:count]

    def resized(self, size: int) -> "Request":
        """The same request, for a core of another size."""
        return replace(self, size=size)

    def core(self, variables: ArrayLike) -> Core:
        """The first `size` of these variables that are not taken, with the dual's own prices.

        Raises:
            InputError: They are not indices of the model's variables.
        """
        wanted, count = np.asarray(variables), len(self.point)
        are_whole = wanted.ndim == 1 and (not wanted.size or (wanted.dtype.kind in "iuf" and not (wanted % 1).any()))
        if not are_whole or not ((wanted >= 0) & (wanted < count)).all():
            raise InputError(f"A neighbourhood must return a list of indices of variables, from 0 to {count - 1:,}.")
        wanted = wanted.astype(np.int64)
        chosen = np.unique(wanted[~self.taken[wanted]][: self.size])
        return Core(chosen, self.gains[chosen], self.landscape.dual.multipliers)

    def answered_by(self, neighbourhood: "Neighbourhood") -> Core:
        answer = neighbourhood(self)
        return answer if isinstance(answer, Core) else self.core(answer)


Neighbourhood = Callable[[Request], Core | ArrayLike]
