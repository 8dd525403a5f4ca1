"""How the weights of the rows follow the point from round to round. A boost is a weight over its first value."""

from dataclasses import dataclass, replace

import numpy as np

from slackfree.basics import Indices, Mask, Vector
from slackfree.rounds.landscape import Landscape
from slackfree.rounds.walk import Walk


@dataclass(frozen=True)
class Rise:
    """While the point is infeasible."""

    growth: float = 1.6
    """For each row that the core touched and failed to mend."""
    urgency: float = 1.1
    """For every row, so that the objective counts for ever less."""
    spread: float = 30.0
    """No boost falls further than this below the highest, or a violation would hop for ever among cheap rows."""
    ceiling: float = 1e7


@dataclass(frozen=True)
class Fall:
    """While the point is feasible, all rows grow cheaper, until one gives way."""

    decay: float = 0.97
    power: float = 0.9
    """A boost above 1 is first raised to this, so that a high one comes down quickly."""
    floor: float = 0.01


RISE, FALL = Rise(), Fall()
MARGIN = 1.01
"""A weight that must outweigh a gain exceeds it by this factor."""


def reweigh(landscape: Landscape, walk: Walk, core: Indices) -> Walk:
    boosts = walk.weights / landscape.first_weights
    broken = landscape.broken(walk.point)
    if broken.any():
        # Every core has a part in the last weight.
        tried = np.zeros(len(broken), dtype=bool)
        tried[np.append(landscape.touched(core), -1)] = True
        boosts = _risen(boosts, tried & broken)
    else:
        boosts = _fallen(boosts)
    return replace(walk, weights=boosts * landscape.first_weights)


def outweighing(walk: Walk, gain: float) -> Walk:
    """With weights at which breaking a row never pays, if it earns no more than this."""
    return replace(walk, weights=np.full(len(walk.weights), MARGIN * gain))


def _risen(boosts: Vector, unmended: Mask) -> Vector:
    boosts = np.where(unmended, RISE.growth * boosts, boosts)
    boosts = RISE.urgency * np.maximum(boosts, boosts.max() / RISE.spread)
    return np.asarray(boosts / max(1.0, boosts.max() / RISE.ceiling))


def _fallen(boosts: Vector) -> Vector:
    return np.asarray(np.maximum(FALL.decay * np.minimum(boosts, boosts**FALL.power), FALL.floor))
