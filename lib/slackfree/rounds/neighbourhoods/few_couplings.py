"""A core that is cheap to route: from a larger one, the zeros that are coupled to most others are dropped."""

from dataclasses import replace

import numpy as np

from slackfree.rounds.neighbourhoods.request import Core, Request
from slackfree.rounds.neighbourhoods.rotation import in_turn

POOL = 1.5
"""The larger core has this many times the variables."""
SPARED = 2
"""A one of the point counts as having this many couplings fewer, since an exchange needs it."""


def few_couplings(request: Request) -> Core:
    pool = in_turn(replace(request, size=round(POOL * request.size)))
    model, _ = request.landscape.around(request.point, pool.variables)
    members = abs(model.rows.matrix[model.rows.breakable])
    coupled = (members.T @ members + abs(model.pairs + model.pairs.T)).toarray() > 0

    # Among equally coupled variables, the most decided goes first.
    decidedness = np.argsort(np.argsort(np.abs(pool.gains), kind="stable")) / len(pool.variables)
    spared = np.where(request.point[pool.variables] == 1, SPARED, 0)
    keep = ~request.taken[pool.variables]
    while keep.sum() > request.size:
        burdens = coupled @ keep.astype(float) + decidedness - spared
        keep[np.where(keep, burdens, -np.inf).argmax()] = False
    return replace(pool, variables=pool.variables[keep], gains=pool.gains[keep])
