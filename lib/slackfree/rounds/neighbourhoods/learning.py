"""Which neighbourhood a round takes: more often those that have paid on this model, by Thompson sampling."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from slackfree.rounds.landscape import Landscape
from slackfree.rounds.neighbourhoods.connected import connected
from slackfree.rounds.neighbourhoods.destroy import destroy
from slackfree.rounds.neighbourhoods.disagreement import disagreement
from slackfree.rounds.neighbourhoods.guided import guided
from slackfree.rounds.neighbourhoods.rebuilt import rebuilt_disagreement, rebuilt_nearby
from slackfree.rounds.neighbourhoods.request import Neighbourhood
from slackfree.rounds.walk import Walk


@dataclass(frozen=True)
class Learning:
    memory: float = 0.99
    """What is left of a record after one more round, since what pays changes as the point improves."""
    moved: float = 0.02
    """What a round earns for moving the point, where a new best earns 1."""
    dive_cost: float = 1.5
    """A round whose core takes several dives lasts about this many others."""


LEARNING = Learning()


class Option(NamedTuple):
    neighbourhood: Neighbourhood
    at_best: bool = False
    """Whether the round is taken at the best shot so far, wherever the walk has strayed."""

    @property
    def cost(self) -> float:
        """It is not measured, so that the same seed gives the same rounds."""
        return LEARNING.dive_cost if self.neighbourhood in (rebuilt_nearby, rebuilt_disagreement) else 1.0


def options_for(landscape: Landscape) -> list[Option]:
    if not landscape.has_relaxation:
        return [Option(destroy), Option(connected)]
    options = [Option(rebuilt_nearby), Option(connected), Option(rebuilt_disagreement)]
    if landscape.problem.completion:
        return [*options, Option(disagreement), Option(destroy)]
    # The guided LP does not see continuous variables.
    return [*options, Option(guided), Option(rebuilt_nearby, at_best=True), Option(rebuilt_disagreement, at_best=True)]


def most_promising(landscape: Landscape, walk: Walk, random: np.random.Generator) -> tuple[Walk, Neighbourhood]:
    """Each is first tried once. The walk remembers which it was, to be `credited` after the shots."""
    options = options_for(landscape)
    returns = np.zeros((2, len(options))) if walk.returns is None else walk.returns
    tries, earnings = returns
    hopes = random.beta(1 + earnings, 1 + tries - earnings) / [option.cost for option in options]
    tried = int(np.where(tries == 0, np.inf, hopes).argmax())
    walk = replace(walk, returns=returns, tried=tried)
    return at_best(walk) if options[tried].at_best else walk, options[tried].neighbourhood


def at_best(walk: Walk) -> Walk:
    return walk if walk.best is None else replace(walk, point=walk.best, strayed=walk.point)


def credited(before: Walk, after: Walk) -> Walk:
    """Until there is a feasible point, any move counts in full. A walk that was called back for nothing goes on."""
    if before.tried is None or before.returns is None:
        return after
    earned = 0.0
    if after.value > before.value:
        earned = 1.0
    elif not np.array_equal(after.point, before.point):
        earned = 1.0 if after.best is None else LEARNING.moved
    returns = LEARNING.memory * before.returns
    returns[:, before.tried] += 1.0, earned
    point = before.strayed if before.strayed is not None and after.value == before.value else after.point
    return replace(after, point=point, returns=returns, tried=None, strayed=None)
