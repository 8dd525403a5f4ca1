"""Rules that say which of a core's shots becomes the current point."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from slackfree.basics import Bits, Indices, Vector
from slackfree.strategy.landscape import Landscape, lifted
from slackfree.strategy.walk import Memory, Walk

ESCAPING = "escaping"
"""While this is true in a rule's memory, annealing first wanders from the point, so that its shot is another one."""


@dataclass(frozen=True, eq=False)
class Candidates:
    """What an acceptance rule is given: the shots of one core. A new best among them is already in `walk.best`."""

    shots: Bits
    """`(shot, qubit)`. They are distinct, and the most frequent comes first."""
    energies: Vector
    """For each shot, the negated value plus the weights of the rows that it breaks, so lower is better. In a mixed
    model it is infinite for a shot that is known to be worse than both the point and the best shot."""
    current_energy: float
    """The same for the current point."""
    tie: float
    """Energies that differ by no more are equal."""
    number: int
    """How many rounds came before."""
    random: np.random.Generator
    landscape: Landscape
    walk: Walk
    core: Indices
    """The variable of each qubit."""

    @property
    def memory(self) -> Memory:
        """A dictionary in which the rule keeps its state from core to core. Each control has its own."""
        return self.walk.acceptance_memory

    def lowest(self) -> int:
        """The index of the shot of least energy. Among equals it is the farthest, so that plateaus are crossed."""
        ties = np.flatnonzero(self.energies <= self.energies.min() + self.tie)
        return int(ties[(self.shots[ties] != self.walk.point[self.core]).sum(axis=1).argmax()])

    def is_feasible(self, index: int | None) -> bool:
        """Whether the point would be feasible with this shot, or with None, whether it is now."""
        point = self.walk.point if index is None else lifted(self.walk.point, self.core, self.shots[index])
        return not self.landscape.broken(point).any()


Verdict = int | Literal["best"] | None
Accept = Callable[[Candidates], Verdict]


@dataclass(frozen=True)
class Descent:
    """Move to the shot of least energy, if it is no worse than the point."""

    def __call__(self, candidates: Candidates) -> Verdict:
        lowest = candidates.energies.min()
        if lowest == np.inf or lowest > candidates.current_energy + candidates.tie:
            return None
        return candidates.lowest()


@dataclass(frozen=True)
class Escape(Descent):
    """Descend, but once that brings nothing take the most frequent shot, even a worse one, if it is as feasible."""

    patience: float = 5
    """Cores in a row that may fail to lower the energy."""
    returns_every: int = 3
    """One escape in so many sets out from the best shot, and the others from where the last one ended."""

    @staticmethod
    def patience_for(rounds_a_sweep: float, sweeps: float = 3.0, more: int = 2) -> float:
        """As many rounds as would visit every variable so many times, and a few more."""
        return sweeps * rounds_a_sweep + more

    def __call__(self, candidates: Candidates) -> Verdict:
        memory = candidates.memory
        improves = candidates.energies.min() < candidates.current_energy - candidates.tie
        if memory.pop(ESCAPING, False):
            memory.update(idle=0, escapes=memory.get("escapes", 0) + 1)
            if not improves:
                return 0 if candidates.is_feasible(0) or not candidates.is_feasible(None) else None
        memory["idle"] = 0 if improves else memory.get("idle", 0) + 1
        if memory["idle"] >= self.patience:
            memory[ESCAPING] = True
            if memory.get("escapes", 0) % self.returns_every == 0 and candidates.walk.best is not None:
                return "best"
        return super().__call__(candidates)
