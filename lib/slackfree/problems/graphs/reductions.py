"""Graph arguments for the independent set problem: clique rows and exact reductions."""

import numpy as np

from slackfree.basics import FREE, Fixing, Indices, Vector


def neighbours(count: int, edges: Indices) -> list[set[int]]:
    around: list[set[int]] = [set() for _ in range(count)]
    for u, v in edges.tolist():
        around[u].add(v)
        around[v].add(u)
    return around


def clique_cover(around: list[set[int]]) -> list[list[int]]:
    """Maximal cliques that together hold every edge, each grown from an edge not yet covered."""
    uncovered = [set(others) for others in around]
    cliques = []
    for u in range(len(around)):
        while uncovered[u]:
            v = min(uncovered[u])
            clique, candidates = {u, v}, around[u] & around[v]
            while candidates:
                # The vertex that keeps the most candidates tends to lead to the largest clique.
                _, _, chosen = max((len(around[w] & candidates), len(uncovered[w] & clique), w) for w in candidates)
                clique.add(chosen)
                candidates &= around[chosen]
            for w in clique:
                uncovered[w] -= clique
            cliques.append(sorted(clique))
    return cliques


def exact_reductions(weights: Vector, around: list[set[int]], fixing: Fixing) -> Fixing:
    """Apply two rules until neither fires. Each keeps at least one optimum.

    A vertex that outweighs all its neighbours together goes in (isolated and pendant vertices). A vertex
    goes out if a neighbour weighs as much and has no neighbour that it lacks (domination, which also
    clears the neighbours of a simplicial vertex).
    """
    fixing = fixing.copy()
    waiting = set(range(len(around)))

    def remove(vertex: int, value: int) -> None:
        fixing[vertex] = value
        for other in around[vertex]:
            around[other].discard(vertex)
        waiting.update(around[vertex])
        blocked, around[vertex] = around[vertex], set()
        for other in blocked if value else ():
            remove(other, 0)

    for vertex in np.flatnonzero(fixing != FREE).tolist():
        remove(vertex, int(fixing[vertex]))
    for vertex in np.flatnonzero((fixing == FREE) & (weights <= 0)).tolist():
        remove(vertex, 0)
    while waiting:
        v = waiting.pop()
        if fixing[v] != FREE:
            continue
        if weights[v] >= sum(weights[u] for u in around[v]):
            remove(v, 1)
            continue
        for u in sorted(around[v]):
            if weights[v] >= weights[u] and around[v] - {u} <= around[u]:
                remove(u, 0)
    return fixing
