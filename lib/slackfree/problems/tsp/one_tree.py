"""Held and Karp's subproblem: a spanning tree of all cities but the first, and two edges at the first."""

from dataclasses import dataclass

import numpy as np

from slackfree.basics import Bits, Indices, Matrix, Vector
from slackfree.basics.jit import kernel


@dataclass(frozen=True)
class OneTree:
    edge_at: Indices
    exact: bool = True

    def maximise(self, profits: Vector) -> Bits:
        table = profits[self.edge_at]
        order, parent = _prim(table)
        chosen = np.zeros(len(profits), dtype=np.uint8)
        chosen[self.edge_at[order[1:], parent[order[1:]]]] = 1
        chosen[self.edge_at[0, 1 + np.argsort(-table[0, 1:], kind="stable")[:2]]] = 1
        return chosen

    def gains(self, profits: Vector) -> Vector:
        table = profits[self.edge_at]
        gains = _exchanges(table, *_prim(table))
        ranked = 1 + np.argsort(-table[0, 1:], kind="stable")
        gains[0, ranked[2:]] = table[0, ranked[2:]] - table[0, ranked[1]]
        gains[0, ranked[:2]] = table[0, ranked[:2]] - (table[0, ranked[2]] if len(ranked) > 2 else -np.inf)
        return gains[np.triu_indices(len(table), 1)]


@kernel
def _prim(profits: Matrix) -> tuple[Indices, Indices]:
    """The most profitable tree on cities 1 to n-1: the cities as they join it, and each one's parent."""
    n = len(profits)
    order, parent = np.ones(n - 1, dtype=np.int64), np.ones(n, dtype=np.int64)
    best, joined = np.full(n, -np.inf), np.zeros(n, dtype=np.bool_)
    for step in range(n - 2):
        last, nearest = order[step], -1
        joined[last] = True
        for city in range(1, n):
            if not joined[city]:
                if profits[last, city] > best[city]:
                    best[city], parent[city] = profits[last, city], last
                if nearest < 0 or best[city] > best[nearest]:
                    nearest = city
        order[step + 1] = nearest
    return order, parent


@kernel
def _exchanges(profits: Matrix, order: Indices, parent: Indices) -> Matrix:
    """Each edge's profit, less that of the edge it would best be exchanged for.

    An edge outside the tree displaces the worst edge on the tree path between its ends. An edge of the
    tree is replaced by the best outside edge whose path runs over it.
    """
    n = len(profits)
    gains, depth, rival = np.zeros((n, n)), np.zeros(n, dtype=np.int64), np.full(n, -np.inf)
    for city in order[1:]:
        depth[city] = depth[parent[city]] + 1
    for i in range(1, n):
        for j in range(i + 1, n):
            if parent[i] == j or parent[j] == i:
                continue
            u, v, worst = i, j, np.inf
            while u != v:
                if depth[u] < depth[v]:
                    u, v = v, u
                worst = min(worst, profits[u, parent[u]])
                rival[u] = max(rival[u], profits[i, j])
                u = parent[u]
            gains[i, j] = profits[i, j] - worst
    for city in order[1:]:
        above = parent[city]
        gains[min(city, above), max(city, above)] = profits[city, above] - rival[city]
    return gains
