"""What the rules are shown of a search: where it stands, and how its rounds went."""

from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from slackfree.basics import Bits, Vector
from slackfree.problems import Cuts

Memory = dict[str, Any]
"""A rule's own state. A paid run stores it, so it may hold only numbers, text, arrays, and lists or dicts of those."""


@dataclass(frozen=True)
class ShotCounts:
    seen: int = 0
    feasible: int = 0
    at_best: int = 0
    """Those that reached the best value."""


@dataclass(frozen=True, eq=False)
class Walk:
    """Where one search stands. The circuit has a walk, and so has each control.

    Values are those of the problem as a maximisation, so higher is better. Multiply by `problem.sign` for your own.
    """

    point: Bits
    """The current point, which only a measured shot moves. It may be infeasible."""
    weights: Vector
    """What breaking each row costs."""
    best: Bits | None = None
    """The best feasible point that a shot gave."""
    value: float = -np.inf
    """Of that point."""
    counts: ShotCounts = ShotCounts()
    cuts: Cuts | None = None
    """What a mixed model's LP has shown so far."""
    returns_to: Bits | None = None
    """During a round at the best shot: where the walk stood, and goes on from unless the round finds a better one."""
    selection_memory: Memory = field(default_factory=dict)
    acceptance_memory: Memory = field(default_factory=dict)

    def at_best(self) -> Self:
        return self if self.best is None else replace(self, point=self.best, returns_to=self.point)

    def with_own_memory(self) -> Self:
        """A copy whose memories a rule may change."""
        selection, acceptance = deepcopy((self.selection_memory, self.acceptance_memory))
        return replace(self, selection_memory=selection, acceptance_memory=acceptance)

    def with_cuts(self, cuts: Cuts | None) -> Self:
        return self if cuts is None else replace(self, cuts=cuts.after(self.cuts))


@dataclass(frozen=True, kw_only=True)
class RoundSummary:
    """One finished round. Values are the best so far, as in a `Walk`, and -inf before any feasible point."""

    qubits: int
    cores: int
    shots: int
    """Of all its circuits that gave any."""
    circuits: int = 1
    whole: bool = False
    """Whether its circuit held every variable that no proof has fixed."""
    moved: bool = False
    broken_rows: int = 0
    value: float = -np.inf
    control_values: dict[str, float]
    """Of each control that has run, by its name."""
    training_samples: int
    annealing_samples: int = 0
    held_share: float | None
    unloaded_share: float | None
    seconds_train: float
    seconds_sample: float
    seconds_score: float = 0.0
    """Accepting the shots, and the controls' round."""
    loss: float | None = None
    """In training on a device: the mean of its circuits' losses."""
