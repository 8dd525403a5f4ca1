"""From a 1-tree to a tour, after Christofides. Good multipliers leave few cities of odd degree, so little is lost."""

import numpy as np

from slackfree.basics import Indices, Matrix


def tour_from(tree: Indices, distances: Matrix) -> Indices:
    """The cities in order, given the edges of a graph that connects them."""
    odd = np.flatnonzero(np.bincount(tree.ravel()) % 2)
    pairs = odd[_matched(distances[np.ix_(odd, odd)])]
    return _without_repeats(_euler_walk(np.vstack([tree, pairs])), distances)


def _matched(distances: Matrix) -> Indices:
    """Pairs, nearest first."""
    first, second = np.triu_indices(len(distances), 1)
    order = np.argsort(distances[first, second], kind="stable")
    single, pairs = set(range(len(distances))), []
    for u, v in zip(first[order].tolist(), second[order].tolist(), strict=True):
        if u in single and v in single:
            single -= {u, v}
            pairs.append((u, v))
    return np.array(pairs, dtype=np.int64).reshape(-1, 2)


def _euler_walk(edges: Indices) -> list[int]:
    """A closed walk along every edge, by Hierholzer's method. Its first city is not repeated at the end."""
    beside: list[list[int]] = [[] for _ in range(edges.max() + 1)]
    for u, v in edges.tolist():
        beside[u].append(v)
        beside[v].append(u)
    path, walk = [0], []
    while path:
        if beside[path[-1]]:
            onward = beside[path[-1]].pop()
            beside[onward].remove(path[-1])
            path.append(onward)
        else:
            walk.append(path.pop())
    return walk[:-1]


def _without_repeats(walk: list[int], distances: Matrix) -> Indices:
    """Of the visits to cities that have several, the one whose shortcut saves most goes first."""
    order = np.array(walk)
    while len(order) > len(distances):
        before, after = np.roll(order, 1), np.roll(order, -1)
        savings = distances[before, order] + distances[order, after] - distances[before, after]
        order = np.delete(order, np.where(np.bincount(order)[order] > 1, savings, -np.inf).argmax())
    return order


def patched_assignment(distances: Matrix) -> Indices:
    """For one-way distances, after Karp: the best cover by cycles, which are then joined at the least cost."""
    from scipy.optimize import linear_sum_assignment

    cities = np.arange(len(distances))
    _, onward = linear_sum_assignment(np.where(cities == cities[:, None], np.inf, distances))
    while len(order := _cycle(onward)) < len(cities):
        inside, outside = order[:, None], np.setdiff1d(cities, order)
        swapped = distances[inside, onward[outside]] + distances[outside, onward[inside]]
        extra = swapped - distances[inside, onward[inside]] - distances[outside, onward[outside]]
        first, second = np.unravel_index(extra.argmin(), extra.shape)
        onward[[order[first], outside[second]]] = onward[[outside[second], order[first]]]
    return order


def _cycle(onward: Indices) -> Indices:
    order = [0]
    while onward[order[-1]]:
        order.append(onward[order[-1]])
    return np.array(order)
