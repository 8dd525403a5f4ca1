"""Following rows outwards from one place, to find ones of the point that belong in one exchange."""

from heapq import heappop, heappush

import numpy as np

from slackfree.basics import FREE, Bits, Indices, Mask, Vector
from slackfree.rounds.landscape import Landscape

BREAK = 0.7
"""What a flip is charged, in units of reduced cost, for each row that it breaks."""


def flip_costs(land: Landscape, point: Bits, gains: Vector) -> Vector:
    """In units: the reduced cost, plus a charge for each row that the flip breaks, less one for each it mends."""
    rows, row, steps = land.rows, land.row_of, 1.0 - 2.0 * point
    before = land.residuals(point)[row]
    after = before + steps[land.column_of] * land.columns.data
    before, after = (np.where(rows.equal[row], np.abs(r), r).clip(min=rows.tolerance[row]) for r in (before, after))
    costs = BREAK * np.bincount(land.column_of, np.sign(after - before), len(point))
    if land.connected and (joins := land.problem.connectivity(np.where(point, 1, FREE).astype(np.int8))):
        costs[point == 0] -= 2 * BREAK * (joins.ends[:, 0] != joins.ends[:, 1])
    return np.asarray(costs - (steps * gains / land.unit).clip(-1e6, 1e6))


def along_rows(
    land: Landscape, point: Bits, costs: Vector, seeds: Indices, ones: int, total: int, random: np.random.Generator
) -> Indices:
    """Variables, nearest the seed rows first, until there are this many `ones` and this `total`.

    A tight row gives the cheapest flips that lower it and those that raise it, so exchanges stay whole.
    """
    by_row, by_column, residuals = land.rows.matrix, land.columns, land.residuals(point)
    queued = ~land.rows.equal & (residuals + land.rows.widest <= land.rows.tolerance)
    queued[seeds] = True
    heap, seen, found = [(0.0, row) for row in sorted(seeds.tolist())], np.isinf(costs), list[int]()
    ones = min(ones, int(point.sum()))

    def visit(variable: int, depth: float) -> None:
        nonlocal ones
        seen[variable], ones = True, ones - int(point[variable])
        found.append(variable)
        rows = by_column.indices[by_column.indptr[variable] : by_column.indptr[variable + 1]]
        rows = rows[~queued[rows]]
        queued[rows] = True
        for row, step in zip(rows.tolist(), random.random(len(rows)) + 0.5 * ~land.rows.equal[rows], strict=True):
            heappush(heap, (depth + step, row))

    for _ in range(10 * (ones + total)):
        if ones <= 0 and len(found) >= total:
            break
        if not heap:
            if seen.all():
                break
            visit(int(np.where(seen, np.inf, costs).argmin()), 0.0)
            continue
        depth, row = heappop(heap)
        span = slice(by_row.indptr[row], by_row.indptr[row + 1])
        members, terms = by_row.indices[span], by_row.data[span]
        lowers = (terms > 0) == (point[members] == 1)
        for side in (lowers, ~lowers):
            fresh = members[side & ~seen[members]]
            for rank, variable in enumerate(fresh[np.argsort(costs[fresh], kind="stable")[:2]].tolist()):
                visit(variable, depth + 0.5 + 0.3 * rank)
        if not seen[members].all():
            heappush(heap, (depth + (0.4 if row in seeds else 1.0), row))
    return np.array(found, dtype=np.int64)


def unblocked(land: Landscape, held: Bits) -> Mask:
    """Variables that could be 1 beside these held ones, as far as any single row shows."""
    rows, row, terms = land.rows, land.row_of, land.columns.data
    holding = held[land.column_of] == 1
    least = np.bincount(row, np.where(holding, terms, terms.clip(max=0)), len(rows))
    most = np.bincount(row, np.where(holding, terms, terms.clip(min=0)), len(rows))
    room, spare = (rows.limits - least).clip(min=0), np.where(rows.equal, most - rows.limits, np.inf).clip(min=0)
    blocks = np.where(terms > 0, terms - room[row], -terms - spare[row]) > rows.tolerance[row]
    return np.asarray((np.bincount(land.column_of, blocks, len(held)) == 0) & (held == 0))
