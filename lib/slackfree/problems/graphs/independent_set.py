"""The maximum independent set problem, with optional vertex weights."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from scipy import sparse

from slackfree.basics import FREE, Bits, Fixing, Indices, InputError, Matrix, Vector
from slackfree.problems import checks
from slackfree.problems.base import Problem
from slackfree.problems.graphs import reductions
from slackfree.problems.model import Model, Rows
from slackfree.problems.recipe import Phase, Recipe


@dataclass(frozen=True, eq=False, repr=False)
class IndependentSet(Problem):
    """Choose vertices of the most weight, no two of them joined.

    Args:
        weights: For each vertex.
        edges: Pairs of vertices, counted from 0.
        labels: What a solution calls the vertices. By default they count from 1.

    Raises:
        InputError: There is no vertex, or an edge names one that does not exist.
    """

    kind: ClassVar[str] = "mis"
    recipe: ClassVar[Recipe] = Recipe(
        floor=1.0,
        flat_unit=0.5,
        cvar=0.1,
        doubt=0.2,
        independent=Phase(400, rate=1.0, heat=(0.5, 0.15), growth=0.1, decay=0.03),
        fresh=0.5,
        joint=Phase(800, rate=0.25, heat=(0.5, 0.05), growth=0.1, decay=0.05),
    )

    weights: Vector
    edges: Indices
    """Pairs of vertices, counted from 0. Order and repeats do not matter."""
    labels: tuple[int | str, ...] = ()
    cliques: bool = False
    """Whether the rows are cliques that cover the edges, rather than the edges."""
    sites: Matrix | None = field(default=None, metadata={"later": True})
    """Each vertex's x and y, in any unit, if the edges join exactly the vertices that are near each other."""

    def __post_init__(self) -> None:
        weights = checks.numbers(self.weights, "vertex weights", (None,))
        edges = checks.numbers(self.edges, "edges", (None, 2))
        if not len(weights):
            raise InputError("A graph needs at least one vertex.")
        if np.any((edges < 0) | (edges >= len(weights)) | (edges != np.round(edges))):
            raise InputError(f"Edges must join vertices numbered 0 to {len(weights) - 1}.")
        labels = checks.labels(self.labels, len(weights), "vertices")
        if len(loops := edges[edges[:, 0] == edges[:, 1]]):
            raise InputError(f"Vertex {labels[int(loops[0, 0])]} is joined to itself; remove that edge.")
        distinct = np.unique(np.sort(edges.astype(np.int64), axis=1), axis=0)
        checks.settle(self, weights=weights, edges=distinct, labels=labels)
        if self.sites is not None:
            checks.settle(self, sites=checks.numbers(self.sites, "sites", (len(weights), 2)))

    @classmethod
    def from_sites(
        cls, sites: Any, radius: float, weights: Any = None, labels: tuple[int | str, ...] = (), name: str = "sites"
    ) -> IndependentSet:
        """The unit-disk graph, which joins sites that are at most `radius` apart."""
        points = checks.numbers(sites, "sites", (None, 2))
        weights = np.ones(len(points)) if weights is None else weights
        return cls(weights, pairs_within(points, radius), labels, sites=points, name=name)

    @classmethod
    def from_networkx(cls, graph: Any, weight: str = "weight", name: str = "graph") -> IndependentSet:
        """Vertices keep their labels, and weigh 1 unless they have the attribute `weight`."""
        index = {node: position for position, node in enumerate(graph)}
        weights = np.array([data.get(weight, 1) for _, data in graph.nodes(data=True)])
        edges = np.array([(index[u], index[v]) for u, v in graph.edges()])
        return cls(weights, edges, tuple(graph), name=name)

    def complement(self) -> IndependentSet:
        """The graph whose independent sets are this one's cliques."""
        count = len(self.weights)
        if count * (count - 1) > checks.MAX_COEFFICIENTS:
            raise InputError(f"{self.name}: the complement of {count:,} vertices is past the size limit.")
        apart = np.triu(np.ones((count, count), dtype=bool), 1)
        apart[self.edges[:, 0], self.edges[:, 1]] = False
        return replace(self, edges=np.argwhere(apart), name=f"{self.name}-complement", known=None, sites=None)

    @cached_property
    def model(self) -> Model:
        if self.cliques and len(self.edges):
            cliques = reductions.clique_cover(reductions.neighbours(self.variables, self.edges))
            members, sizes = np.concatenate(cliques), [len(clique) for clique in cliques]
        else:
            members, sizes = self.edges.ravel(), [2] * len(self.edges)
        starts = np.cumsum([0, *sizes])
        matrix = sparse.csr_array((np.ones(len(members)), members, starts), (len(sizes), self.variables))
        return Model.linear(self.weights, Rows.at_most(matrix, np.ones(len(sizes))))

    @property
    def variables(self) -> int:
        return len(self.weights)

    @property
    def constraints(self) -> int:
        return len(self.edges)

    def variable_names(self) -> list[str]:
        return [f"vertex {label}" for label in self.labels]

    def constraint_names(self) -> list[str]:
        if self.cliques:
            return super().constraint_names()
        return [f"edge {self.labels[u]}-{self.labels[v]}" for u, v in self.edges.tolist()]

    def label(self, solution: Bits) -> Any:
        return [self.labels[vertex] for vertex in np.flatnonzero(solution)]

    def repair(self, shots: Bits) -> Bits:
        from slackfree.problems.repair import drop_and_add

        return drop_and_add(self.model, shots)

    def with_cliques(self) -> Self:
        return replace(self, cliques=True)

    def simplify(self, fixing: Fixing) -> Fixing:
        return reductions.exact_reductions(self.weights, reductions.neighbours(self.variables, self.edges), fixing)

    def guesses(self, gains: Vector, fixing: Fixing) -> tuple[Indices, Bits]:
        # A graph's reduced costs are often all zero, so the weight a vertex blocks breaks the ties.
        live = np.where(fixing == FREE, np.maximum(self.weights, 0), 0)
        blocked = np.bincount(self.edges.ravel(), live[self.edges[:, ::-1]].ravel(), self.variables)
        merit = gains + 0.5 * live.max() * live / np.maximum(live + blocked, 1e-300)
        free = np.flatnonzero(fixing == FREE)
        order = free[np.argsort(-merit[free], kind="stable")]
        return order, np.ones(len(order), dtype=np.uint8)


def pairs_within(points: Matrix, radius: float) -> Indices:
    from scipy.spatial import KDTree

    if not 0 < radius <= checks.MAX_MAGNITUDE:
        raise InputError(f"The radius must be positive and finite, not {radius:g}.")
    # Rounding must not decide a pair that is exactly the radius apart.
    tree, reach = KDTree(points), radius * (1 + 1e-9) + 4 * np.spacing(np.abs(points).max(initial=0))
    if tree.count_neighbors(tree, reach) - len(points) > checks.MAX_COEFFICIENTS:
        raise InputError(f"A radius of {radius:g} joins more pairs than the size limit allows.")
    return np.asarray(tree.query_pairs(reach, output_type="ndarray"))
