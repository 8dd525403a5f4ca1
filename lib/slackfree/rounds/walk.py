"""The current point, which only a measured shot moves. The circuit has one, and so has each control."""

from dataclasses import dataclass

import numpy as np

from slackfree.basics import Bits, Matrix, Vector
from slackfree.problems import Cuts


@dataclass(frozen=True, eq=False)
class Walk:
    point: Bits
    weights: Vector
    """What breaking each row costs, as `Landscape` counts it."""
    released: float
    """How many of the point's ones the guiding LP may change."""
    best: Bits | None = None
    """The best feasible point that a shot gave."""
    value: float = -np.inf
    hits: int = 0
    """Shots that reached `value`…"""
    feasible: int = 0
    """…that were feasible…"""
    shots: int = 0
    """…and that were looked at."""
    sample: Bits | None = None
    """In a run of a single round no point moves. All its shots are kept here, to be scored and repaired."""
    cuts: Cuts | None = None
    """What a mixed model's LP has shown so far."""
    returns: Matrix | None = None
    """For each neighbourhood, how often it was tried of late, and what that brought."""
    tried: int | None = None
    """The neighbourhood of the round under way."""
    strayed: Bits | None = None
    """Where the walk stood, if that round is taken at its best shot."""
    idle: int = 0
    """Cores since the point's energy last fell."""
    escapes: int = 0
