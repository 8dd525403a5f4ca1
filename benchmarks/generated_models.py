"""Small textbook models from a seed, for fitting constants and for trying many of a kind."""

from itertools import combinations

import networkx
import numpy as np

import slackfree
from slackfree import BinaryProgram, IndependentSet, Knapsack


def knapsack(seed):
    """After Chu and Beasley, with five or ten rows, and a quarter to three quarters of the weight allowed."""
    items = slackfree.read(f"cb-100-{(5, 5, 10)[seed % 3]}-{9000 + seed}")
    share = np.random.default_rng(seed).choice([0.25, 0.5, 0.75])
    return Knapsack(items.profits, items.weights, np.floor(share * items.weights.sum(axis=1)))


def graph(seed):
    density = (0.03, 0.1, 0.2, 0.4)[seed % 4]
    return IndependentSet.from_networkx(networkx.gnp_random_graph(150, density, seed=seed))


def lines(rows, columns):
    """The sums over each row of a grid of variables, and over each column."""
    return np.kron(np.eye(rows), np.ones(columns)), np.kron(np.ones(rows), np.eye(columns))


def partition(seed):
    random = np.random.default_rng(seed)
    matrix = (random.random((20, 150)) < 0.2).astype(float)
    for first in range(0, 25, 5):
        matrix[:, first : first + 5] = random.permutation(20)[:, None] % 5 == np.arange(5)
    return BinaryProgram(15 * matrix.sum(axis=0) + random.integers(5, 60, 150), matrix, 1, 1)


def quadratic_assignment(seed):
    flows, distances = (np.triu(each, 1) for each in np.random.default_rng(seed).integers(0, 10, (2, 8, 8)))
    return BinaryProgram(np.zeros(64), np.vstack(lines(8, 8)), 1, 1, np.kron(flows, distances + distances.T))


def timetable(seed):
    """Each of 20 events takes one of 5 slots, at a price, and some pairs may not share one."""
    random = np.random.default_rng(seed)
    clashes = [np.isin(np.arange(20), pair) for pair in combinations(range(20), 2) if random.random() < 0.3]
    matrix = np.vstack([lines(20, 5)[0], np.kron(clashes, np.eye(5))])
    return BinaryProgram(random.integers(1, 20, 100), matrix, np.where(np.arange(len(matrix)) < 20, 1, -np.inf), 1)


def bisection(seed):
    adjacency = networkx.to_numpy_array(networkx.gnp_random_graph(50, 0.1, seed=seed))
    return BinaryProgram(adjacency.sum(axis=1), np.ones((1, 50)), 25, 25, -adjacency)


def colouring(seed):
    """The fewest of 6 colours for 20 vertices. A 5-colouring is planted."""
    random = np.random.default_rng(seed)
    edges = [(u, v) for u, v in combinations(range(20), 2) if (u - v) % 5 and random.random() < 0.5]
    ends = np.array([np.isin(np.arange(20), edge) for edge in edges])
    apart = np.hstack([np.kron(ends, np.eye(6)), -np.tile(np.eye(6), (len(edges), 1))])
    matrix = np.vstack([np.pad(lines(20, 6)[0], ((0, 0), (0, 6))), apart])
    once = np.arange(len(matrix)) < 20
    return BinaryProgram(np.repeat([0, 1], [120, 6]), matrix, np.where(once, 1, -np.inf), 1 * once)


def bins(seed):
    """The fewest of 10 bins for 16 items."""
    sizes = np.random.default_rng(seed).integers(20, 70, 16)
    items, loads = lines(16, 10)
    matrix = np.block([[items, np.zeros((16, 10))], [loads * np.repeat(sizes, 10), -100 * np.eye(10)]])
    once = np.arange(26) < 16
    return BinaryProgram(np.repeat([0, 1], [160, 10]), matrix, np.where(once, 1, -np.inf), 1 * once)


def one_machine(seed):
    """Each of 8 jobs takes a start in 24 slots, and no two overlap."""
    random = np.random.default_rng(seed)
    lengths, weights, slots = random.integers(1, 4, 8), random.integers(1, 6, 8), np.arange(24)
    busy = np.hstack([(slots[:, None] >= slots) & (slots[:, None] < slots + length) for length in lengths])
    matrix = np.vstack([lines(8, 24)[0], busy])
    return BinaryProgram(np.outer(weights, slots).ravel(), matrix, np.where(np.arange(32) < 8, 1, -np.inf), 1)


def roster(seed):
    """8 people fill 3 shifts of two on each of 7 days. Nobody works twice a day, or early after a night."""
    person, day, shift = np.indices((8, 7, 3)).reshape(3, -1)
    staffed = [(day == d) & (shift == s) for d in range(7) for s in range(3)]
    once = [(person == p) & (day == d) for p in range(8) for d in range(7)]
    rest = [(person == p) & np.isin(3 * day + shift, (3 * d + 2, 3 * d + 3)) for p in range(8) for d in range(6)]
    is_staffing = np.arange(len(staffed + once + rest)) < len(staffed)
    costs = np.random.default_rng(seed).integers(1, 10, 168)
    return BinaryProgram(
        costs, np.array(staffed + once + rest, float), np.where(is_staffing, 2, -np.inf), 1 + is_staffing
    )


def assignment(seed):
    return slackfree.read(f"gap-20-{9000 + seed}")


def general(seed):
    named = [lambda seed, name=name: slackfree.read(f"{name}-{9000 + seed}") for name in ("gap-20", "cover-40")]
    families = [*named, partition, quadratic_assignment, timetable, bisection]
    return families[seed % len(families)](seed)


EVERYDAY = (assignment, partition, colouring, bins, one_machine, roster, quadratic_assignment, timetable, bisection)
BY_KIND = {"knapsack": knapsack, "packing": graph, "general": general}
