"""Choosing cores of a graph that atoms can hold exactly. This names vertices; only a shot gives them values."""

from collections.abc import Callable, Iterator
from functools import cache
from heapq import heappop, heappush

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components

from slackfree.basics import Bits, Indices, Mask, Matrix, Sparse, Vector
from slackfree.devices import Embedding, Neighbours

NOISE = 1.0
"""The spread of the noise on a vertex's cost, in mean weights."""
ATTEMPTS = 4
"""Searches for a layout of a whole component."""
MAX_FAILURES = 100
"""The search for further cores ends once this many vertices have started none."""
FIRST, LAST = -1e9, 1e9
"""Costs that no weight comes near."""

Placed = tuple[list[int], Matrix]
"""A core's vertices, and their sites."""


class CoreGrower:
    """Cores around an independent set, with no vertex in common and no edge between them.

    A vertex outside the set comes with all its neighbours in the set, so the rest of the set forbids nothing in a core.
    """

    def __init__(
        self,
        graph: Sparse,
        weights: Vector,
        point: Bits,
        free: Mask,
        embedding: Callable[[Neighbours, bool], Embedding],
        random: np.random.Generator,
    ) -> None:
        self.graph, self.point, self.random = graph, point.astype(bool), random
        self.weights = weights / weights[free].mean()
        self.open = free.copy()
        """The vertices that a further core may take."""
        self.around: Neighbours = cache(
            lambda vertex: frozenset(graph.indices[graph.indptr[vertex] : graph.indptr[vertex + 1]].tolist())
        )
        self.members: Neighbours = cache(lambda vertex: frozenset(u for u in self.around(vertex) if point[u]))
        self.embedding = embedding

    def each(self, size: int) -> Iterator[Placed]:
        """Cores of at most `size` vertices, with their sites: whole components, or else parts of them."""
        free = np.flatnonzero(self.open)
        _, labels = connected_components(self.graph[free][:, free], directed=False)
        component = np.full(len(self.open), -1)
        component[free] = labels
        sizes, tried = np.bincount(labels), set()
        # A vertex of the set starts a core first if a misread has given it a neighbour there, and otherwise last.
        blocking = self.graph @ (self.weights * self.point)
        costs = np.where(self.point, np.where(blocking, FIRST, LAST), blocking - self.weights)
        seeds = free[np.argsort(costs[free] + NOISE * self.random.random(len(free)))]
        failures = 0
        for seed in map(int, seeds):
            if not self.open[seed]:
                continue
            core, label = None, component[seed]
            if sizes[label] <= size and label not in tried:
                tried.add(label)
                core = self._whole(np.flatnonzero(component == label))
            core = core or self._grown(seed, size)
            if core is None:
                failures += 1
                if failures > MAX_FAILURES:
                    return
                continue
            vertices, _ = core
            self.open[vertices] = False
            self.open[self.graph[vertices].indices] = False
            yield core

    def _whole(self, vertices: Indices) -> Placed | None:
        part = sparse.csr_array(self.graph[vertices][:, vertices])
        for start in self.random.integers(len(vertices), size=ATTEMPTS):
            order = vertices[breadth_first_order(part, start, return_predecessors=False)].tolist()
            if (embedding := self.embedding(self.around, True)).add(order):
                return order, embedding.sites(order)
        return None

    def _grown(self, seed: int, size: int) -> Placed | None:
        """Add the neighbouring vertex that releases the least weight for its own, while there is a site for it."""
        embedding = self.embedding(self.around, False)
        noise = cache(lambda vertex: NOISE * self.random.random())
        # A set that keeps its order.
        core: dict[int, None] = {}
        waiting, settled = [(0.0, seed)], set()
        while waiting and len(core) < size:
            _, vertex = heappop(waiting)
            if vertex in settled:
                continue
            settled.add(vertex)
            group = [vertex, *sorted(self.members(vertex) - core.keys())]
            if len(core) + len(group) > size or not self.open[group].all() or not embedding.add(group):
                continue
            core |= dict.fromkeys(group)
            settled.update(group)
            for other in sorted(frozenset().union(*map(self.around, group)) - settled):
                if self.open[other]:
                    released = sum(self.weights[u] for u in self.members(other) if u not in core)
                    heappush(waiting, (released - self.weights[other] + noise(other), other))
        return (list(core), embedding.sites(list(core))) if core else None
