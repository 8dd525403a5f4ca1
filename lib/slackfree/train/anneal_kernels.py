"""The annealer's inner loop."""

import numpy as np

from slackfree.basics import Bits, Indices, Mask, Matrix, Vector
from slackfree.basics.jit import kernel
from slackfree.encode import Energy, compressed
from slackfree.encode.energy_kernels import Compressed

Wiring = tuple[Compressed, Compressed, Compressed, Compressed, Vector, Vector, Mask, Vector, int, Indices]
"""The columns of the long rows, and of the rows of two; those rows; the couplings; the profits; each row's limit, kind
and tolerance; and the graph that must be connected."""


def wiring(energy: Energy) -> Wiring:
    model, rows, joins = energy.model, energy.model.rows, energy.connectivity
    short = np.diff(rows.matrix.indptr) == 2
    parts = [rows.matrix.multiply(keep[:, None]).tocsc() for keep in (~short, short)]
    for part in parts:
        part.eliminate_zeros()
    nodes, ends = (joins.nodes, joins.ends) if joins else (0, np.empty((0, 2), dtype=np.int64))
    long, pairs, whole, couplings = map(compressed, [*parts, rows.matrix, model.pairs + model.pairs.T])
    return long, pairs, whole, couplings, model.profits, rows.limits, rows.equal, rows.tolerance, nodes, ends


@kernel
def _extra_components(x: Bits, nodes: int, ends: Indices, parent: Indices) -> int:
    for node in range(nodes):
        parent[node] = node
    extra = max(nodes - 1, 0)
    for i in range(len(ends)):
        if x[i]:
            u, v = ends[i, 0], ends[i, 1]
            while parent[u] != u:
                u = parent[u]
            while parent[v] != v:
                v = parent[v]
            parent[max(u, v)] = min(u, v)
            extra -= u != v
    return extra


@kernel
def _cost(residual: float, over: float, under: float, square: float) -> float:
    return residual * ((over if residual > 0 else under) + square * residual)


@kernel
def cool(
    x: Bits,
    found: Bits,
    wires: Wiring,
    weights: Matrix,
    join_weight: float,
    heats: Vector,
    span: Indices,
    noise: Vector,
    seed: int,
) -> None:
    """Metropolis flips number `span[0]` to `span[1]` of `x`, as the temperature falls from `heats[0]` to `heats[1]`.

    `found` takes the best feasible state on the way. `noise` holds exponential draws, and each sweep reads a
    random stretch of it. A row of two bits is a quadratic in them, so its cost is folded into `fields`, what each
    bit gains at 1. On a graph a flip that is refused then costs one comparison.
    """
    (starts, row, weight), (pair_starts, pair_row, pair_weight), whole, couplings = wires[:4]
    profits, limits, equal, tolerance, nodes, ends = wires[4:]
    (row_starts, member, coefficient), (begins, partner, coupling) = whole, couplings
    count, residuals, slopes, fields = len(x), -limits, profits.copy(), np.zeros(len(x))
    other, bond, broken = np.empty(len(pair_row), dtype=np.uint32), np.empty(len(pair_row)), 0
    for j in range(len(limits)):
        for k in range(row_starts[j], row_starts[j + 1]):
            residuals[j] += coefficient[k] * x[member[k]]
        broken += (abs(residuals[j]) if equal[j] else residuals[j]) > tolerance[j]
    for i in range(count):
        for k in range(begins[i], begins[i + 1]):
            slopes[i] += coupling[k] * x[partner[k]]
        for k in range(pair_starts[i], pair_starts[i + 1]):
            j = pair_row[k]
            at = row_starts[j] + (member[row_starts[j]] == i)
            none, mine, theirs = -limits[j], pair_weight[k], coefficient[at]
            over, under, square = weights[0, j], weights[1, j], weights[2, j]
            alone = _cost(none + mine, over, under, square) - _cost(none, over, under, square)
            beside = _cost(none + mine + theirs, over, under, square) - _cost(none + theirs, over, under, square)
            other[k], bond[k] = member[at], alone - beside
            fields[i] += bond[k] * x[other[k]] - alone
    parent = np.empty(nodes, dtype=np.int64)
    extra, value, best_value = _extra_components(x, nodes, ends, parent), 0.0, -np.inf
    for sweep in range(span[0] // count, span[1] // count + 1):
        first, last = max(span[0] - sweep * count, 0), min(span[1] - sweep * count, count)
        share = (sweep * count + first - span[0]) / max(span[1] - span[0], 1)
        heat, seed = heats[0] * (heats[1] / heats[0]) ** share, seed * 6364136223846793005 + 1442695040888963407
        offset = np.uint64((seed >> 33 & 0x3FFFFFFF) % (len(noise) - count))
        for i in range(np.uint64(first), np.uint64(last)):
            step = 1.0 - 2.0 * x[i]
            # What the energy may rise by, less what it does.
            room = step * (slopes[i] + fields[i]) + heat * noise[offset + i]
            for k in range(starts[i], starts[i + 1]):
                j = row[k]
                over, under, square = weights[0, j], weights[1, j], weights[2, j]
                room += _cost(residuals[j], over, under, square)
                room -= _cost(residuals[j] + step * weight[k], over, under, square)
            # A new edge joins two components at best.
            if room + (join_weight if extra > 0 and step > 0 else 0.0) < 0:
                continue
            x[i] ^= 1
            now = _extra_components(x, nodes, ends, parent) if nodes else 0
            if room < join_weight * (now - extra):
                x[i] ^= 1
                continue
            extra, value = now, value + step * slopes[i]
            for k in range(starts[i], starts[i + 1]):
                j = row[k]
                broken -= (abs(residuals[j]) if equal[j] else residuals[j]) > tolerance[j]
                residuals[j] += step * weight[k]
                broken += (abs(residuals[j]) if equal[j] else residuals[j]) > tolerance[j]
            for k in range(pair_starts[i], pair_starts[i + 1]):
                j = pair_row[k]
                broken -= (abs(residuals[j]) if equal[j] else residuals[j]) > tolerance[j]
                residuals[j] += step * pair_weight[k]
                broken += (abs(residuals[j]) if equal[j] else residuals[j]) > tolerance[j]
                fields[other[k]] += step * bond[k]
            for k in range(begins[i], begins[i + 1]):
                slopes[partner[k]] += step * coupling[k]
            if broken == 0 and extra == 0 and value > best_value:
                best_value = value
                for k in range(count):
                    found[k] = x[k]
