"""Building routes road by road."""

import numpy as np

from slackfree.basics import Bits, Indices, Vector
from slackfree.basics.jit import kernel


@kernel
def joined_greedily(ends: Indices, order: Indices, demands: Vector, capacity: float, one_way: bool) -> Bits:
    """Take each road between customers, in this order, that joins the ends of two routes within the capacity.

    The ends that are left get roads to the depot, which is place 0.
    """
    places = len(demands) + 1
    # For each customer at an end of a route: the other end, and the route's load.
    other, loads = np.arange(places), np.zeros(places)
    loads[1:] = demands
    # The roads that a customer still lacks. One-way, those that leave it are counted apart from those that arrive.
    lacking = np.full((2, places), 1 if one_way else 2)
    arriving, taken = int(one_way), np.zeros(len(ends), dtype=np.uint8)
    for road in order:
        u, v = ends[road, 0], ends[road, 1]
        if u and v and lacking[0, u] and lacking[arriving, v] and other[u] != v and loads[u] + loads[v] <= capacity:
            first, last, load = other[u], other[v], loads[u] + loads[v]
            other[first], other[last], loads[first], loads[last] = last, first, load, load
            lacking[0, u] -= 1
            lacking[arriving, v] -= 1
            taken[road] = 1
    for road in range(len(ends)):
        u, v = ends[road, 0], ends[road, 1]
        side, customer = (0, u) if u else (arriving, v)
        if bool(u) != bool(v) and lacking[side, customer]:
            lacking[side, customer] -= 1
            taken[road] = 1
    return taken
