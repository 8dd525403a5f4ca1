"""The part of an energy that has no formula: what the continuous variables of a mixed model cost."""

from __future__ import annotations

from typing import Protocol

from slackfree.basics import Bits, Vector
from slackfree.problems import CoreCost, Cuts, Rows


class ContinuousCost(Protocol):
    """It never overstates a cost, and grows more exact as it is used."""

    def of(self, shots: Bits, circuits: int = 1) -> Vector:
        """For shots that so many circuits drew, each an equal share."""

    def exhaustively(self, shots: Bits) -> Vector:
        """With no limit on the work, so that the best of these shots is truly the best."""

    def cuts_at(self, shots: Bits) -> Rows:
        """Rows that these shots, or earlier ones, have shown every completion to need."""

    def true_cost(self, kept: Cuts | None) -> CoreCost:
        """For an annealer, which takes one shot at a time."""

    def elastic_cost(self, price: float) -> CoreCost:
        """The same, where a shot that has no completion pays for its distance from one."""

    def stiffened(self) -> ContinuousCost:
        """With a barrier on shots that have no completion."""
