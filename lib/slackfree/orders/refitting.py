"""Fitting a waiting search to today's model, which another release may have scaled or cut otherwise."""

from dataclasses import replace

import numpy as np

from slackfree.rounds import Progress, Round, Walk
from slackfree.rounds.landscape import Landscape


def refitted(landscape: Landscape, progress: Progress, planned: Round, same_model: bool) -> tuple[Progress, Round]:
    """Every point stays. Cuts are forgotten, and the weights of another model start again."""

    def fit(walk: Walk) -> Walk:
        if not same_model or len(walk.weights) != len(landscape.first_weights):
            walk = replace(walk, weights=landscape.first_weights)
        return _valued_again(landscape, replace(walk, cuts=None))

    trained = planned.trained
    if trained.fit:
        trained = replace(trained, fit=replace(trained.fit, cuts=None))
    progress = replace(progress, walk=fit(progress.walk), controls=tuple(map(fit, progress.controls)))
    return progress, replace(planned, trained=trained, walk=fit(planned.walk))


def _valued_again(landscape: Landscape, walk: Walk) -> Walk:
    """A mixed model's value is that of an LP, and no proof may rest on another release's."""
    if walk.best is None:
        return walk
    (value,) = landscape.problem.feasible_values(walk.best[None])
    return replace(walk, best=walk.best if value > -np.inf else None, value=float(value))
