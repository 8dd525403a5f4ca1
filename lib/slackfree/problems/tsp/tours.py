"""Kernels on tours: their order, greedy repair and local search."""

import numpy as np

from slackfree.basics import Bits, Indices, Matrix, time_is_up
from slackfree.basics.jit import kernel
from slackfree.problems.connectivity_kernels import root_of

# Compiled with connectivity_kernels at 4f209866. Changing that digest makes Numba compile this file again.


def visiting_order(edges: Indices) -> Indices:
    """The cities of a tour from city 0, given its edges."""
    beside: list[list[int]] = [[] for _ in edges]
    for u, v in edges.tolist():
        beside[u].append(v)
        beside[v].append(u)
    order = [0, min(beside[0])]
    while len(order) < len(edges):
        order.append(sum(beside[order[-1]]) - order[-2])
    return np.array(order)


@kernel
def greedy_tours(cities: int, ends: Indices, shortest_first: Indices, shots: Bits) -> Bits:
    """Keep a shot's edges, shortest first, while they still fit a tour; then finish it the same way."""
    tours = np.zeros_like(shots)
    for shot in range(len(shots)):
        parent, degree, taken = np.arange(cities), np.zeros(cities, dtype=np.int64), 0
        for measured in (1, 0):
            for edge in shortest_first:
                u, v = ends[edge, 0], ends[edge, 1]
                if degree[u] == 2 or degree[v] == 2 or tours[shot, edge] or shots[shot, edge] < measured:
                    continue
                if root_of(parent, u) != root_of(parent, v) or taken == cities - 1:
                    parent[root_of(parent, u)] = root_of(parent, v)
                    tours[shot, edge], taken = 1, taken + 1
                    degree[u] += 1
                    degree[v] += 1
    return tours


@kernel
def greedy_one_way_tours(cities: int, ends: Indices, shortest_first: Indices, shots: Bits) -> Bits:
    """The same, where each city is left once and reached once."""
    tours = np.zeros_like(shots)
    for shot in range(len(shots)):
        parent, used, taken = np.arange(cities), np.zeros((2, cities), dtype=np.bool_), 0
        for measured in (1, 0):
            for road in shortest_first:
                u, v = ends[road, 0], ends[road, 1]
                if used[0, u] or used[1, v] or shots[shot, road] < measured:
                    continue
                if root_of(parent, u) != root_of(parent, v) or taken == cities - 1:
                    parent[root_of(parent, u)] = root_of(parent, v)
                    tours[shot, road], taken = 1, taken + 1
                    used[0, u] = used[1, v] = True
    return tours


def iterated_two_opt(distances: Matrix, order: Indices, kicks: int) -> Indices:
    """2-opt descents, each from the best tour so far with two neighbouring stretches swapped."""
    random = np.random.default_rng(0)
    best, best_length = order, np.inf
    for _ in range(kicks):
        length = _two_opt(distances, order)
        if length <= best_length:
            best, best_length = order, length
        if time_is_up():
            break
        a, b, c = np.sort(random.integers(len(best), size=3))
        order = np.concatenate([best[:a], best[b:c], best[a:b], best[c:]])
    return best


@kernel
def _two_opt(distances: Matrix, order: Indices) -> float:
    """Reverse stretches of `order` in place until none shortens it. Returns its length."""
    n, improved = len(order), True
    while improved:
        improved = False
        for i in range(n - 1):
            for j in range(i + 2, n):
                a, b, c, d = order[i], order[i + 1], order[j], order[(j + 1) % n]
                before = distances[a, b] + distances[c, d]
                if distances[a, c] + distances[b, d] < before - 1e-12 * abs(before):
                    for k in range((j - i) // 2):
                        order[i + 1 + k], order[j - k] = order[j - k], order[i + 1 + k]
                    improved = True
    length = 0.0
    for i in range(n):
        length += distances[order[i - 1], order[i]]
    return length
