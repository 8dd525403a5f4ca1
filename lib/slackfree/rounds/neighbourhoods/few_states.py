"""A core that the subspace simulator can hold: from a wider one, the least promising variables are dropped."""

from bisect import bisect_left
from dataclasses import replace

import numpy as np

from slackfree.basics import Indices
from slackfree.circuits import Groups
from slackfree.circuits.subspace import count_states
from slackfree.rounds.neighbourhoods.request import Core, Request


def few_states(request: Request, wide: Core, most: int) -> Core:
    """The 1 of a one-hot row stays longest, since without it the row has nothing to move."""
    point = request.point[wide.variables]
    groups = _groups(request, wide.variables)
    movers = groups.bound & (groups.counts[groups.group_of] == 1) & ((point == 1) != groups.flipped)
    order = np.lexsort((request.costs[wide.variables], ~movers))

    def too_many(count: int) -> bool:
        return count_states(_groups(request, np.sort(wide.variables[order[:count]]))) > most

    counts = range(most.bit_length(), len(order) + 1)
    keep = np.sort(order[: counts.start + bisect_left(counts, True, key=too_many) - 1])
    return replace(wide, variables=wide.variables[keep], gains=wide.gains[keep])


def _groups(request: Request, variables: Indices) -> Groups:
    model, _ = request.landscape.around(request.point, variables)
    return Groups.of(model.rows, optional=False)
