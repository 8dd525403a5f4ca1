"""Recognising a fleet in a program that carries its loads from stop to stop, as Miller, Tucker and Zemlin's rows do.

Each road has a row `load[j] >= load[i] + demand[j]`, which binds only where the road is taken, and each load lies from
its customer's demand to the one capacity.
"""

from itertools import product

import numpy as np

from slackfree.basics import Indices, Vector, unlimited
from slackfree.problems.fleet import DEPOT, Fleet
from slackfree.problems.linear_program import LinearProgram
from slackfree.problems.mixed.recourse import Recourse
from slackfree.problems.model import Rows

SAME = 1e-12
"""Numbers that differ by this share of the capacity are the same."""


def fleet_in(recourse: Recourse, own: Rows) -> Fleet | None:
    """If the recourse says no more than that, and the `own` rows allow one road into each customer and one out."""
    rows, bits = recourse.rows, recourse.bits
    weights, switches = rows.matrix[:, bits:].tocsr(), rows.matrix[:, :bits].tocsr()
    loads_in, bits_in = np.diff(weights.indptr), np.diff(switches.indptr)
    is_road, is_bound = (loads_in == 2) & (bits_in == 1) & ~rows.equal, (loads_in == 1) & (bits_in == 0)
    if recourse.costs.any() or recourse.curvature is not None or not is_road.any() or not (is_road | is_bound).all():
        return None
    lower, upper = _bounds(recourse, Rows(weights, rows.limits, rows.equal)[is_bound])

    # In units of load, a road's row is `load[tail] - load[head] + big·road <= room`.
    signs, stops = weights[is_road].data.reshape(-1, 2), weights[is_road].indices.reshape(-1, 2)
    tails, heads = np.take_along_axis(stops, np.argsort(-signs, axis=1), axis=1).T
    roads, units = switches[is_road].indices, signs.max(axis=1)
    if signs.sum(axis=1).any() or len(np.unique(roads)) < len(roads):
        return None
    room = rows.limits[is_road] / units
    gains, capacity = switches[is_road].data / units - room, float(upper[heads].max())
    dust = SAME * abs(capacity)

    # A depot may have a load too. Nothing leads to it, so it stays at zero, and its roads ask nothing.
    is_customer = np.isin(np.arange(len(lower)), heads) | (lower != 0)
    most = np.where(is_customer, upper, 0.0)
    is_fleet = (
        np.isfinite(capacity)
        and (np.abs(upper[is_customer] - capacity) <= dust).all()
        and (upper >= lower).all()
        and (lower[is_customer] > 0).all()
        and (np.abs(gains - lower[heads]) <= dust).all()
        and (most[tails] - lower[heads] <= room + dust).all()
    )
    # Where one vehicle can carry everything the rows only rule out subtours, which the LP does well.
    if not is_fleet or lower[is_customer].sum() <= capacity:
        return None
    between = is_customer[tails]
    roads, ends = roads[between], np.cumsum(is_customer)[np.column_stack([tails, heads])[between]]
    if not len(roads) or not _one_road_each(own, roads, ends):
        return None
    all_ends = np.full((bits, 2), DEPOT)
    all_ends[roads] = ends
    return Fleet(_with_depot_roads(all_ends, own), lower[is_customer], capacity, one_way=True)


def _with_depot_roads(ends: Indices, own: Rows) -> Indices:
    """Such a road is the one other bit in an equality's sum over a customer's roads in, or out.

    They only tell the search which moves to try, so one that is missed or mistaken makes no answer wrong.
    """
    found, equalities = ends.copy(), own.matrix[own.equal]
    for row, sign in product(range(equalities.shape[0]), (1, -1)):
        span = slice(*equalities.indptr[row : row + 2])
        members = equalities.indices[span][sign * equalities.data[span] > 0]
        is_road = ends[members].all(axis=1)
        for side in (0, 1):
            customers = np.unique(ends[members[is_road], side])
            if len(customers) == 1 and is_road.sum() > 1 and (~is_road).sum() == 1:
                found[members[~is_road], side] = customers
    return np.where((found.all(axis=1) != ends.all(axis=1))[:, None], DEPOT, found)


def _bounds(recourse: Recourse, rows: Rows) -> tuple[Vector, Vector]:
    lower, upper = recourse.lower.copy(), recourse.upper.copy()
    variables, reach, caps = rows.matrix.indices, rows.limits / rows.matrix.data, rows.matrix.data > 0
    np.minimum.at(upper, variables[caps | rows.equal], reach[caps | rows.equal])
    np.maximum.at(lower, variables[~caps | rows.equal], reach[~caps | rows.equal])
    return lower, upper


def _one_road_each(own: Rows, roads: Indices, ends: Indices) -> bool:
    """An LP tells, since a model may say so by a balance of flows."""
    bits = own.matrix.shape[1]
    program = LinearProgram(np.zeros(bits), own, np.zeros(bits), np.ones(bits))
    with unlimited():
        for side in ends.T:
            for customer in np.unique(side):
                program.set_costs(np.where(np.isin(np.arange(bits), roads[side == customer]), -1.0, 0.0))
                if program.attempt() != "optimal" or -program.cost > 1.5:
                    return False
    return True
