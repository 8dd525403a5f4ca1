"""Everyday models with amounts beside their choices. The amounts take no qubits."""

from itertools import permutations
from math import isqrt

import numpy as np
from numpy.random import RandomState

from slackfree.formats.generated.draft import Draft, ones
from slackfree.problems import Problem


def lots(periods: int, random: RandomState) -> Problem:
    """What to make in each period, at a cost of setting up, and what to keep in stock."""
    draft, most = Draft(), 31
    stock_before: list[int] = []
    for period in range(1, periods + 1):
        setup = draft.variable(f"setup_{period}", random.randint(20, 60))
        make = draft.variable(f"make_{period}", random.randint(2, 5), most)
        stock = draft.variable(f"stock_{period}", 1, most)
        draft.constrain(f"demand_{period}", ones([make, *stock_before]) | {stock: -1}, "=", random.randint(4, 11))
        draft.constrain(f"line_{period}", {make: 1, setup: -most}, "<=", 0)
        stock_before = [stock]
    return draft.build()


def ordered_tour(cities: int, random: RandomState) -> Problem:
    """A one-way tour, with Miller, Tucker and Zemlin's positions."""
    draft, pairs = Draft(), list(permutations(range(cities), 2))
    road = {(u, v): draft.variable(f"road_{u + 1}_{v + 1}", random.randint(10, 99)) for u, v in pairs}
    place = {city: draft.variable(f"place_{city + 1}", 0, cities - 2) for city in range(1, cities)}
    for end, name in enumerate(("leave", "enter")):
        draft.exactly_one(name, ([road[pair] for pair in pairs if pair[end] == city] for city in range(cities)))
    for u, v in permutations(place, 2):
        draft.constrain(f"order_{u + 1}_{v + 1}", {place[u]: 1, place[v]: -1, road[u, v]: cities - 1}, "<=", cities - 2)
    return draft.build()


def facility(depots: int, random: RandomState) -> Problem:
    """Depots of limited size to open, and a continuous flow from each to twice as many shops."""
    draft, shops = Draft(), range(1, 2 * depots + 1)
    flows = []
    for depot in range(1, depots + 1):
        is_open = draft.variable(f"open_{depot}", random.randint(40, 90))
        flows.append([draft.variable(f"flow_{depot}_{shop}", random.randint(1, 12), None, False) for shop in shops])
        draft.constrain(f"size_{depot}", ones(flows[-1]) | {is_open: -random.randint(20, 40)}, "<=", 0)
    for shop, arriving in zip(shops, zip(*flows, strict=True), strict=True):
        draft.constrain(f"demand_{shop}", ones(arriving), "=", round(random.uniform(3, 9), 1))
    return draft.build()


def portfolio(assets: int, random: RandomState) -> Problem:
    """The least variance less return, under a few common factors, holding at most `√(2·assets)` of them."""
    draft, held = Draft(), isqrt(2 * assets)
    loadings = np.column_stack([random.uniform(0.05, 0.25, assets), random.normal(0, 0.06, (assets, 4))])
    covariance = loadings @ loadings.T + np.diag(random.uniform(0.1, 0.4, assets) ** 2)
    returns = 0.02 + 0.3 * loadings[:, 0] + random.normal(0, 0.015, assets)
    weights = [draft.variable(f"weight_{k + 1}", -0.25 * returns[k], 1, False) for k in range(assets)]
    holds = [draft.variable(f"hold_{k + 1}") for k in range(assets)]
    draft.program.products.update(np.ndenumerate(covariance))
    draft.constrain("invested", ones(weights), "=", 1)
    draft.constrain("held", ones(holds), "<=", held)
    for k in range(assets):
        draft.constrain(f"most_{k + 1}", {weights[k]: 1, holds[k]: -min(3 / held, 1)}, "<=", 0)
        draft.constrain(f"least_{k + 1}", {weights[k]: 1, holds[k]: -0.01}, ">=", 0)
    return draft.build()
