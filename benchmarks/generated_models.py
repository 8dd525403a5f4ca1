"""Small textbook models from a seed, for fitting constants and for trying many of a kind."""

import networkx
import numpy as np

import slackfree
from slackfree import IndependentSet, Knapsack


def knapsack(seed):
    """After Chu and Beasley, with five or ten rows, and a quarter to three quarters of the weight allowed."""
    items = slackfree.read(f"cb-100-{(5, 5, 10)[seed % 3]}-{9000 + seed}")
    share = np.random.default_rng(seed).choice([0.25, 0.5, 0.75])
    return Knapsack(items.profits, items.weights, np.floor(share * items.weights.sum(axis=1)))


def graph(seed):
    density = (0.03, 0.1, 0.2, 0.4)[seed % 4]
    return IndependentSet.from_networkx(networkx.gnp_random_graph(150, density, seed=seed))


def named(*kinds):
    """From seeds that no published figure uses."""
    return lambda seed: slackfree.read(f"{kinds[seed % len(kinds)]}-{9000 + seed}")


EVERYDAY = (
    "gap-20",
    "partition-20",
    "colouring-20",
    "bins-16",
    "jobs-8",
    "roster-8",
    "qap-8",
    "timetable-20",
    "bisection-50",
)
GENERAL = ("gap-20", "cover-40", "partition-20", "qap-8", "timetable-20", "bisection-50")
BY_KIND = {"knapsack": knapsack, "packing": graph, "general": named(*GENERAL)}
