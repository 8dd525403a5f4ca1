"""Leaving a local optimum where the rows' weights cannot lead out of it: on tours and mixed models.

After some idle rounds the walk is restless, and takes the best shot that differs from its point, even a worse one.
"""

from dataclasses import dataclass, replace

from slackfree.rounds.landscape import Landscape
from slackfree.rounds.walk import Walk


@dataclass(frozen=True)
class Escape:
    sweeps: float = 3.0
    """It waits as many rounds as would visit every variable this often…"""
    least: int = 2
    """…and this many more."""
    returns_every: int = 3
    """One escape in so many sets out from the best shot, and the others from where the last one ended."""


ESCAPE = Escape()
EDGES_A_CITY = 5
"""Of a tour's variables, only about so many for each city are worth a visit."""


def is_restless(landscape: Landscape, walk: Walk, budget: int) -> bool:
    if not landscape.connected and not landscape.problem.completion:
        return False
    variables = EDGES_A_CITY * int(walk.point.sum()) if landscape.connected else len(walk.point)
    return walk.idle >= ESCAPE.least + ESCAPE.sweeps * variables / budget


def after_round(landscape: Landscape, before: Walk, walk: Walk, budget: int) -> Walk:
    """`move` has counted the idle rounds."""
    if is_restless(landscape, before, budget):
        return replace(walk, idle=0, escapes=walk.escapes + 1)
    goes_back = is_restless(landscape, walk, budget) and walk.escapes % ESCAPE.returns_every == 0
    return replace(walk, point=walk.best) if goes_back and walk.best is not None else walk
