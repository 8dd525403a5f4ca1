"""Instances generated from their names.

`TSP-1` to `TSP-8` follow the paper's recipe. `1tc.N`, `1et.N`, `1dc.N` and `1zc.N` are Sloane's graphs.
`cb-ITEMS-RESOURCES-SEED` is a knapsack in the style of Chu and Beasley.
`king-SIDE-SEED` is a king's lattice with holes.
"""

import re
from collections import defaultdict
from itertools import combinations

import numpy as np

from slackfree.formats.generated.textbook import textbook_named
from slackfree.formats.tables.sites import king_named
from slackfree.problems import METRICS, IndependentSet, Knapsack, Problem, Tsp

PAPER_CITIES = (5, 6, 6, 7, 7, 8, 9, 10)


def built_in(name: str) -> Problem | None:
    if found := re.fullmatch(r"TSP-([1-8])", name, re.IGNORECASE):
        return paper_tsp(int(found[1]))
    if found := re.fullmatch(r"(1tc|1et|1dc|1zc)\.?(4|8|16|32|64|128|256|512|1024|2048|4096)", name):
        return code_graph(found[1], int(found[2]))
    if found := re.fullmatch(r"cb-([1-9][0-9]{0,4})-([1-9][0-9]?)-([0-9]{1,6})", name):
        return chu_beasley(*map(int, found.groups()))
    return king_named(name) or textbook_named(name)


def paper_tsp(number: int) -> Tsp:
    """Uniform cities in a square of side 1000, at rounded distances."""
    # RandomState, unlike Generator, promises the same stream in every NumPy release.
    points = np.random.RandomState(number).uniform(0, 1000, (PAPER_CITIES[number - 1], 2))
    return Tsp(METRICS["EUC_2D"](points), (), points, name=f"TSP-{number}")


def code_graph(family: str, vertices: int) -> IndependentSet:
    """Vertex `k + 1` is the binary word of `k`. Two words are joined when one error can confuse them."""
    length = vertices.bit_length() - 1
    senders = defaultdict(list)
    for vertex in range(vertices):
        for received in _error_ball(family, format(vertex, f"0{length}b")):
            senders[received].append(vertex)
    edges = [pair for words in senders.values() for pair in combinations(words, 2)]
    return IndependentSet(np.ones(vertices), np.array(edges), name=f"{family}.{vertices}")


def _error_ball(family: str, word: str) -> set[str]:
    places = range(len(word))
    if family == "1dc":
        return {word[:i] + word[i + 1 :] for i in places}
    if family == "1zc":
        return {word} | {word[:i] + "0" + word[i + 1 :] for i in places}
    swapped = {word[:i] + word[i + 1] + word[i] + word[i + 2 :] for i in places[:-1]}
    return {word} | swapped | ({word[-1] + word[1:-1] + word[0]} if family == "1et" else set())


def chu_beasley(items: int, resources: int, seed: int) -> Knapsack:
    """Weights up to 1000, capacities at half of each row's total, and profits that follow the weights."""
    random = np.random.RandomState(seed)
    weights = random.randint(1, 1001, (resources, items))
    profits = np.round(weights.mean(axis=0) + 500 * random.uniform(size=items))
    return Knapsack(profits, weights.astype(float), weights.sum(axis=1) // 2, name=f"cb-{items}-{resources}-{seed}")
