"""Small textbook models from a seed, for fitting constants. No figure in the manual comes from these."""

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


def general(seed):
    named = [lambda seed, name=name: slackfree.read(f"{name}-{9000 + seed}") for name in ("gap-20", "cover-40")]
    families = [*named, partition, quadratic_assignment, timetable, bisection]
    return families[seed % len(families)](seed)


BY_KIND = {"knapsack": knapsack, "packing": graph, "general": general}
