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


@dataclass(frozen=True)
class LoadWeights:
    """For a fleet. The weight of an overload rises while there is one, and falls otherwise. The rows' follow it."""

    first_units: float = 10.0
    growth: float = 1.3
    decay: float = 0.7
    units: tuple[float, float] = (0.1, 1e4)
    """It stays in this range."""
    rows: float = 3.0
    """A row weighs so many typical overloads, so that it never pays to break one in their place."""

    def first(self, landscape: Landscape) -> Vector:
        return self._all(landscape, self.first_units)

    def after(self, landscape: Landscape, walk: Walk, freed: Indices) -> Vector:
        factor = self.growth if landscape.broken(walk.point).any() else self.decay
        return self._all(landscape, float(np.clip(factor * walk.weights[-1] / landscape.unit, *self.units)))

    def _all(self, landscape: Landscape, units: float) -> Vector:
        of_rows = self.rows * max(units, self.first_units) / landscape.rows.mean_coefficients
        return np.asarray(landscape.unit * np.append(of_rows, units))
