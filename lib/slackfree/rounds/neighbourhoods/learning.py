"""Which neighbourhood a round takes: more often those that have paid on this model, by Thompson sampling."""

from dataclasses import dataclass, replace

import numpy as np

from slackfree.rounds.landscape import Landscape
from slackfree.rounds.neighbourhoods.connected import connected
from slackfree.rounds.neighbourhoods.destroy import destroy
from slackfree.rounds.neighbourhoods.disagreement import disagreement
from slackfree.rounds.neighbourhoods.guided import diving, guided
from slackfree.rounds.neighbourhoods.rebuilt import rebuilt_disagreement, rebuilt_nearby
from slackfree.rounds.neighbourhoods.request import Neighbourhood
from slackfree.rounds.walk import Walk


@dataclass(frozen=True)
class Learning:
    memory: float = 0.99
    """What is left of a record after one more round, since what pays changes as the point improves."""
    moved: float = 0.1
    """What a round earns for moving the point, where a new best earns 1."""


LEARNING = Learning()


def neighbourhoods_for(landscape: Landscape) -> tuple[Neighbourhood, ...]:
    if not landscape.has_relaxation:
        return (destroy, connected)
    if landscape.problem.completion:
        # The guided ones do not see the continuous variables.
        return (rebuilt_nearby, connected, rebuilt_disagreement, disagreement, destroy)
    return (guided, connected, diving, destroy, rebuilt_nearby, rebuilt_disagreement, disagreement)


def most_promising(landscape: Landscape, walk: Walk, random: np.random.Generator) -> tuple[Walk, Neighbourhood]:
    """Each is first tried once. The walk remembers which it was, to be `credited` after the shots."""
    known = neighbourhoods_for(landscape)
    returns = np.zeros((2, len(known))) if walk.returns is None else walk.returns
    tries, earnings = returns
    tried = int(np.where(tries == 0, np.inf, random.beta(1 + earnings, 1 + tries - earnings)).argmax())
    return replace(walk, returns=returns, tried=tried), known[tried]


def credited(before: Walk, after: Walk) -> Walk:
    """Until there is a feasible point, any move counts in full."""
    if before.tried is None or before.returns is None:
        return after
    earned = 0.0
    if after.value > before.value:
        earned = 1.0
    elif not np.array_equal(after.point, before.point):
        earned = 1.0 if after.best is None else LEARNING.moved
    returns = LEARNING.memory * before.returns
    returns[:, before.tried] += 1.0, earned
    return replace(after, returns=returns, tried=None)
