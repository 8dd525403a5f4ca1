"""The components of a graph, and the faults of a `Connectivity`, by union-find."""

import numpy as np

from slackfree.basics import Bits, Indices, Vector
from slackfree.basics.jit import kernel

Graph = tuple[Indices, Indices, Vector, float, int]
"""A `Connectivity`: its ends, room for a forest over its nodes, its loads, its capacity and its fixed cycles."""


@kernel
def root_of(parent: Indices, node: int) -> int:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


@kernel
def components(cities: int, edges: Indices) -> Indices:
    """The component of each city, numbered from 0."""
    parent = np.arange(cities)
    for edge in range(len(edges)):
        parent[root_of(parent, edges[edge, 0])] = root_of(parent, edges[edge, 1])
    number, groups, count = np.full(cities, -1), np.empty(cities, dtype=np.int64), 0
    for city in range(cities):
        root = root_of(parent, city)
        if number[root] < 0:
            number[root], count = count, count + 1
        groups[city] = number[root]
    return groups


@kernel
def faults(shot: Vector, graph: Graph) -> float:
    ends, parent, loads, capacity, cycles = graph
    components, sums = len(parent), loads.copy()
    for node in range(components):
        parent[node] = node
    for i in range(len(ends)):
        u, v = ends[i, 0], ends[i, 1]
        if not shot[i] or u < 0:
            continue
        while parent[u] != u:
            u = parent[u]
        while parent[v] != v:
            v = parent[v]
        if u == v:
            cycles += 1
            continue
        root, joined = min(u, v), max(u, v)
        parent[joined] = root
        components -= 1
        if len(sums):
            sums[root] += sums[joined]
            sums[joined] = 0.0
    if not len(sums):
        return max(components - 1.0, 0.0)
    excess = 0.0
    for load in sums:
        excess += max(load - capacity, 0.0)
    return cycles * max(capacity, 1.0) + excess


@kernel
def faults_of_each(shots: Bits, graph: Graph) -> Vector:
    found = np.empty(len(shots))
    for s in range(len(shots)):
        found[s] = faults(shots[s].astype(np.float64), graph)
    return found
