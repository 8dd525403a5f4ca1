"""From an independent set problem to a register of atoms."""

from functools import lru_cache

import numpy as np
from scipy import sparse

from slackfree.basics import Bits, Indices, Mask, Matrix, Sparse
from slackfree.devices import (
    GAP,
    AtomDevice,
    Embedding,
    Field,
    GivenSites,
    KingsLattice,
    Neighbours,
    Register,
    chart,
    longest_edge,
    reach,
)
from slackfree.problems import IndependentSet
from slackfree.strategy.atoms.growth import CoreGrower

CORE = 20
"""The size of a core where the user sets none."""


def place(
    problem: IndependentSet,
    free: Mask,
    point: Bits,
    budget: int | None,
    device: AtomDevice,
    random: np.random.Generator,
) -> tuple[Indices, Register] | None:
    """The vertices that get an atom, in rising order, and their sites. None if no core can be placed.

    All the `free` vertices are placed if their own sites allow it. Otherwise cores are grown around `point`.
    """
    if not free.any():
        return None
    graph, sites = _prepared(problem, device)
    pitch = KingsLattice.pitch_on(device)
    # The ratios of weights must be defined, even for a vertex of the point that is worth nothing.
    weights = problem.weights.clip(min=1e-100)
    longest = pitch * 2**0.5 if sites is None else longest_edge(sites, problem.edges)
    field = Field(device, GAP * max(longest, reach(device)))
    everything = np.flatnonzero(free)
    cores: list[tuple[Indices, Matrix]] = []
    whole = sites is not None and len(everything) <= (budget or device.sites)
    if sites is not None and whole and (placed := field.add(sites[everything])) is not None:
        cores.append((everything, placed))
    else:
        size = min(budget or CORE, device.sites)
        part_area, whole_area = field.plot(size), field.plot(device.sites)

        def embedding(around: Neighbours, whole: bool) -> Embedding:
            area = whole_area if whole else part_area
            return KingsLattice(around, pitch, area, random) if sites is None else GivenSites(sites, area)

        grower = CoreGrower(graph, weights, point, free, embedding, random)
        for grown, block in grower.each(size):
            if (placed := field.add(block)) is None:
                break
            cores.append((np.array(grown), placed))
    if not cores:
        return None
    vertices = np.concatenate([members for members, _ in cores])
    order = np.argsort(vertices)
    labels = np.repeat(np.arange(len(cores)), [len(members) for members, _ in cores])[order]
    copies = _copies(field, [placed for _, placed in cores])[:, order]
    vertices = vertices[order]
    joined = graph[vertices][:, vertices].toarray().astype(bool)
    return vertices, Register(copies, labels, joined, weights[vertices], device)


@lru_cache(maxsize=2)
def _prepared(problem: IndependentSet, device: AtomDevice) -> tuple[Sparse, Matrix | None]:
    """What every round shares: the adjacency matrix, and the graph's own sites if the device can use them."""
    half = sparse.csr_array((np.ones(len(problem.edges)), tuple(problem.edges.T)), (problem.size, problem.size))
    return half + half.T, None if problem.sites is None else chart(problem.sites, problem.edges, device)


def has_own_sites(problem: IndependentSet, device: AtomDevice) -> bool:
    return _prepared(problem, device)[1] is not None


def _copies(field: Field, blocks: list[Matrix]) -> Matrix:
    """The blocks, and as many whole copies of them as the field still takes."""
    copies = [np.concatenate(blocks)]
    while True:
        added = [placed for block in blocks if (placed := field.add(block)) is not None]
        if len(added) < len(blocks):
            return np.array(copies)
        copies.append(np.concatenate(added))
