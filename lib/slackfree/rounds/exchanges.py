"""Cores for a model whose rows all say "at most one": the zeros that the fewest released ones set free."""

import numpy as np

from slackfree.basics import Bits, Indices, Mask
from slackfree.rounds.landscape import Landscape

CROWDING = 0.4
"""What a rival in the core counts for, beside a one to release. Each pair of rivals is a gate to route."""


def exchanges(land: Landscape, point: Bits, size: int, taken: Mask, random: np.random.Generator) -> Indices:
    """Each next zero is the cheapest, by the further ones that it needs released and by its rivals in the core."""
    by_row, by_column = land.rows.matrix, land.columns

    def rivals(variable: int) -> Indices:
        rows = by_column.indices[by_column.indptr[variable] : by_column.indptr[variable + 1]]
        found = np.unique(by_row[rows].indices)
        return np.asarray(found[found != variable])

    blocked = by_column.T @ (by_row @ point.astype(np.float64))
    barred = taken | (point == 1) | (land.model.profits <= 0) | (by_column.T @ (by_row @ (point * taken)) > 0)
    # Cores are merged in turn, so a rival of an earlier core's zero may find its place taken.
    elsewhere = by_column.T @ (by_row @ (taken & (point == 0)).astype(np.float64))
    costs = np.where(barred, np.inf, blocked + CROWDING * elsewhere + 0.9 * random.random(len(point)))
    core = np.zeros(len(point), dtype=bool)
    # The ones of broken rows come first.
    clashing = np.flatnonzero((point == 1) & ~taken & (by_column.T @ land.broken(point)[:-1] > 0))
    wanted = random.permutation(clashing)[: size // 2].tolist()
    while True:
        for variable in wanted:
            core[variable], costs[variable] = True, np.inf
            if point[variable]:
                rows = by_column.indices[by_column.indptr[variable] : by_column.indptr[variable + 1]]
                costs -= np.bincount(by_row[rows].indices, minlength=len(point))
            else:
                costs[rivals(variable)] += CROWDING
        if core.sum() >= size or np.isinf(costs[zero := int(costs.argmin())]):
            return np.flatnonzero(core)
        near = rivals(zero)
        wanted, costs[zero] = [*near[(point[near] == 1) & ~core[near]].tolist(), zero], np.inf
        wanted = wanted if core.sum() + len(wanted) <= size else []
