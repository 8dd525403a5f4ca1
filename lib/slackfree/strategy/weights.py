"""Rules for what breaking each row costs, from round to round."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from slackfree.basics import Indices, Mask, Vector
from slackfree.strategy.landscape import Landscape
from slackfree.strategy.walk import Walk


class Weights(Protocol):
    def first(self, landscape: Landscape) -> Vector: ...

    def after(self, landscape: Landscape, walk: Walk, freed: Indices) -> Vector:
        """After a round in which these variables were free."""


@dataclass(frozen=True)
class FixedWeights:
    """Breaking a row never pays, if it earns no more than `gain`."""

    gain: float
    margin: float = 1.01

    def first(self, landscape: Landscape) -> Vector:
        return np.full(len(landscape.first_weights), self.margin * self.gain)

    def after(self, landscape: Landscape, walk: Walk, freed: Indices) -> Vector:
        return self.first(landscape)


@dataclass(frozen=True)
class AdaptiveWeights:
    """Rows that stay broken grow dearer. At a feasible point all grow cheaper, until one gives way.

    A boost is a weight over its first value.
    """

    growth: float = 1.6
    """For each row that the round touched and failed to mend."""
    urgency: float = 1.1
    """For every row at an infeasible point, so that the objective counts for ever less."""
    spread: float = 30.0
    """No boost falls further than this below the highest, or a violation would hop for ever among cheap rows."""
    decay: float = 0.97
    """For every row at a feasible point."""
    power: float = 0.9
    """There a boost above 1 is first raised to this, so that a high one comes down quickly."""
    floor: float = 0.01
    ceiling: float = 1e7

    def first(self, landscape: Landscape) -> Vector:
        return landscape.first_weights

    def after(self, landscape: Landscape, walk: Walk, freed: Indices) -> Vector:
        boosts, broken = walk.weights / landscape.first_weights, landscape.broken(walk.point)
        if not broken.any():
            return self._fallen(boosts) * landscape.first_weights
        # Every core has a part in the last weight.
        tried = np.zeros(len(broken), dtype=bool)
        tried[np.append(landscape.touched(freed), -1)] = True
        return self._risen(boosts, tried & broken) * landscape.first_weights

    def _risen(self, boosts: Vector, unmended: Mask) -> Vector:
        boosts = np.where(unmended, self.growth * boosts, boosts)
        boosts = self.urgency * np.maximum(boosts, boosts.max() / self.spread)
        return np.asarray(boosts / max(1.0, boosts.max() / self.ceiling))

    def _fallen(self, boosts: Vector) -> Vector:
        return np.asarray(np.maximum(self.decay * np.minimum(boosts, boosts**self.power), self.floor))
