"""Kernels that evaluate an energy on blocks of shots: `(block, qubit, lane)`."""

import numpy as np
from numpy.typing import NDArray

from slackfree.basics import Bits, Indices, Mask, Matrix, Vector
from slackfree.basics.jit import kernel
from slackfree.encode.blocks import LANES

Compressed = tuple[NDArray[np.uint32], NDArray[np.uint32], Vector]
"""A CSR matrix. Unsigned indices spare the check for negative ones."""
Terms = tuple[float, Vector, Compressed, Compressed, Vector]


def energies(blocks: Bits, terms: Terms, weights: Matrix) -> Vector:
    return evaluate(blocks, terms, weights)[0]


@kernel
def evaluate(blocks: Bits, terms: Terms, weights: Matrix) -> tuple[Vector, Vector]:
    """`constant + linear·x + xᵀ pairs x + Σ_j r_j (slope_j + square_j r_j)`, with `r = rows @ x - limits`.

    `weights[:, group, j]` holds the slope where `r > 0`, the slope elsewhere, and the square's weight. The
    blocks are shared equally among the groups. Returns the energies, and the objective's values.
    """
    constant, linear, pairs, rows, limits = terms
    n = blocks.shape[1]
    result, objective = np.empty(len(blocks) * LANES), np.empty(len(blocks) * LANES)
    x, total, running = np.empty((n, LANES)), np.empty(LANES), np.empty(LANES)
    for block in range(len(blocks)):
        group = block * weights.shape[1] // len(blocks)
        for s in range(LANES):
            total[s] = constant
        for i in range(n):
            for s in range(LANES):
                x[i, s] = blocks[block, i, s]
                total[s] += linear[i] * x[i, s]
        starts, columns, values = pairs
        for i in range(n):
            for k in range(starts[i], starts[i + 1]):
                j, value = columns[k], values[k]
                for s in range(LANES):
                    total[s] += value * x[i, s] * x[j, s]
        for s in range(LANES):
            objective[block * LANES + s] = -total[s]
        starts, columns, values = rows
        for row in range(len(limits)):
            over, under, square = weights[0, group, row], weights[1, group, row], weights[2, group, row]
            first, limit = starts[row], limits[row]
            if starts[row + 1] == first + 2:
                # A graph's edge rows, in one pass.
                u, v, a, b = columns[first], columns[first + 1], values[first], values[first + 1]
                for s in range(LANES):
                    r = a * x[u, s] + b * x[v, s] - limit
                    total[s] += r * ((over if r > 0 else under) + square * r)
                continue
            for s in range(LANES):
                running[s] = -limit
            for k in range(first, starts[row + 1]):
                j, value = columns[k], values[k]
                for s in range(LANES):
                    running[s] += value * x[j, s]
            for s in range(LANES):
                r = running[s]
                total[s] += r * ((over if r > 0 else under) + square * r)
        for s in range(LANES):
            result[block * LANES + s] = total[s]
    return result, objective


@kernel
def sound(blocks: Bits, terms: Terms, equal: Mask, tolerance: Vector) -> Mask:
    """Whether each shot keeps every row."""
    _, _, _, (starts, columns, values), limits = terms
    result, running = np.ones(len(blocks) * LANES, dtype=np.bool_), np.empty(LANES)
    for block in range(len(blocks)):
        for row in range(len(limits)):
            for s in range(LANES):
                running[s] = -limits[row]
            for k in range(starts[row], starts[row + 1]):
                j, value = columns[k], values[k]
                for s in range(LANES):
                    running[s] += value * blocks[block, j, s]
            high, low = tolerance[row], -tolerance[row] if equal[row] else -np.inf
            for s in range(LANES):
                result[block * LANES + s] &= (running[s] <= high) & (running[s] >= low)
    return result


@kernel
def extra_components(blocks: Bits, nodes: int, ends: Indices) -> Vector:
    """For each shot, the components of the graph of its chosen edges, less one.

    Bit `s` of a word stands for shot `s`, so one flood fill serves the 64 shots of a block.
    """
    n = blocks.shape[1]
    result = np.full(len(blocks) * LANES, -1.0)
    present, reached = np.empty(n, dtype=np.int64), np.empty(nodes, dtype=np.int64)
    for block in range(len(blocks)):
        for i in range(n):
            word = np.int64(0)
            for s in range(LANES):
                word |= np.int64(blocks[block, i, s]) << s
            present[i] = word
        reached[:] = 0
        while True:
            # Each shot starts a new component at its first node not yet reached.
            started = 0
            for node in range(nodes):
                fresh = ~reached[node] & ~started
                reached[node] |= fresh
                started |= fresh
            if started == 0:
                break
            for s in range(LANES):
                result[block * LANES + s] += started >> s & 1
            spreading = 1
            while spreading:
                spreading = 0
                for i in range(n):
                    u, v = ends[i, 0], ends[i, 1]
                    crossing = (reached[u] ^ reached[v]) & present[i]
                    reached[u] |= crossing
                    reached[v] |= crossing
                    spreading |= crossing
    return result
