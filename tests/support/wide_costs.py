"""Small models whose costs span many powers of ten, each with its optimum in exact arithmetic."""

from fractions import Fraction
from itertools import combinations, product

import networkx as nx
import numpy as np

from slackfree import BinaryProgram


def _sizes(random, count, powers):
    """Whole numbers of one digit. Some are raised, and the first by all the `powers`."""
    raised = np.where(random.random(count) < 0.4, random.integers(0, powers + 1, count), 0)
    raised[0] = powers
    return [int(digit) * 10 ** int(power) for digit, power in zip(random.integers(1, 10, count), raised, strict=True)]


def _points(count):
    return product((0, 1), repeat=count)


def depots(random, powers):
    """Demand that the open depots cannot meet is paid for dearly. The flows are whole numbers in half of these."""
    sites, towns = int(random.integers(2, 5)), int(random.integers(2, 5))
    rents, prices = random.integers(2, 30, sites), random.integers(1, 10, (sites, towns))
    room, demand = random.integers(4, 17, sites), random.integers(2, 9, towns)
    penalties = _sizes(random, towns, powers) if random.random() < 0.5 else [10**powers] * towns

    def cost(opened):
        graph = nx.DiGraph()
        graph.add_node("source", demand=-int(demand.sum()))
        for town in range(towns):
            graph.add_node(town, demand=int(demand[town]))
            graph.add_edge("source", town, weight=penalties[town])
        for site in np.flatnonzero(opened):
            graph.add_edge("source", f"site {site}", capacity=int(room[site]))
            graph.add_edges_from((f"site {site}", t, {"weight": int(prices[site, t])}) for t in range(towns))
        return int(rents @ opened) + nx.min_cost_flow_cost(graph)

    capacity = np.hstack([-np.diag(room), np.kron(np.eye(sites), np.ones(towns)), np.zeros((sites, towns))])
    supply = np.hstack([np.zeros((towns, sites)), np.tile(np.eye(towns), sites + 1)])
    is_flow = np.arange(supply.shape[1]) >= sites
    parts = {
        "objective": np.concatenate([rents, prices.ravel(), penalties]),
        "matrix": np.vstack([capacity, supply]),
        "row_lower": np.append(np.full(sites, -np.inf), demand),
        "row_upper": np.append(np.zeros(sites), demand),
        "upper": np.where(is_flow, np.inf, 1.0),
        "continuous": is_flow if random.random() < 0.5 else None,
    }
    return parts, min(map(cost, _points(sites)))


def clauses(random, powers):
    """Weighted clauses of three literals, each with a continuous shortfall, as a WCNF file is read."""
    bits, count = 7, int(random.integers(5, 45))
    weights, signs = _sizes(random, count, powers), np.zeros((count, bits), dtype=int)
    for row in signs:
        row[random.choice(bits, 3, replace=False)] = random.choice((-1, 1), 3)
    least, is_shortfall = 1 - (signs < 0).sum(axis=1), np.arange(bits + count) >= bits
    parts = {
        "objective": np.append(np.zeros(bits), weights),
        "matrix": np.hstack([signs, np.eye(count)]),
        "row_lower": least,
        "upper": np.where(is_shortfall, np.inf, 1.0),
        "continuous": is_shortfall,
    }
    return parts, min(sum(weights[k] for k in np.flatnonzero(signs @ x < least)) for x in _points(bits))


def cover(random, powers, bits=9):
    """Bits alone, with costs of either sign."""
    costs = np.array(_sizes(random, bits, powers)) * random.choice((1, 1, -1), bits)
    matrix = random.integers(-3, 9, (3, bits))
    least = matrix @ random.integers(0, 2, bits) - random.integers(0, 3, 3)
    points = np.arange(2**bits)[:, None] >> np.arange(bits) & 1
    best = (points[(points @ matrix.T >= least).all(axis=1)] @ costs).min()
    return {"objective": costs, "matrix": matrix, "row_lower": least}, int(best)


def blend(random, powers):
    """Two continuous variables share each row with the bits, so the best values are fractions."""
    bits, most = 5, 6
    costs = [int(each) for each in random.permutation(_sizes(random, bits + 2, powers))]
    matrix = random.integers(-3, 9, (3, bits + 2))
    least = matrix @ np.append(random.integers(0, 2, bits), random.integers(0, 2, 2)) - random.integers(0, 3, 3)

    def cost(x):
        sides = [(1, 0, 0), (0, 1, 0), (-1, 0, -most), (0, -1, -most)]
        sides += np.column_stack([matrix[:, bits:], least - matrix[:, :bits] @ x]).tolist()
        corners = [
            (Fraction(c * e - b * f, a * e - b * d), Fraction(a * f - c * d, a * e - b * d))
            for (a, b, c), (d, e, f) in combinations(sides, 2)
            if a * e != b * d
        ]
        inside = [(*x, u, v) for u, v in corners if all(a * u + b * v >= c for a, b, c in sides)]
        return min((sum(c * v for c, v in zip(costs, point, strict=True)) for point in inside), default=np.inf)

    is_amount = np.arange(bits + 2) >= bits
    parts = {"objective": np.array(costs), "matrix": matrix, "row_lower": least}
    return parts | {"upper": np.where(is_amount, most, 1.0), "continuous": is_amount}, min(map(cost, _points(bits)))


KINDS = {"depots": depots, "clauses": clauses, "cover": cover, "blend": blend}


def wide_model(kind, seed, powers=12, unit=1.0):
    """A program to minimise, whose costs run from `unit` upwards, and its optimum."""
    parts, optimum = KINDS[kind](np.random.default_rng(seed), powers)
    return BinaryProgram(**parts | {"objective": unit * parts["objective"]}), unit * float(optimum)
