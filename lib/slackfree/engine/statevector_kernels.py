"""Kernels on a state vector, held as `(2, 2^n)`: real parts, then imaginary. Bit `i` of an index is qubit `i`.

One-qubit gates are applied a few qubits at a time, to tiles that fit the fastest cache. A tile's rows run
over those qubits, and its `WIDTH` columns over others, so the inner loop vectorises for every qubit.
Sums are kept for each chunk and added in order, so the number of threads never changes a result.
"""

import numpy as np
from numba import prange

from slackfree.arrays import Indices, Matrix, Vector
from slackfree.jit import kernel, threaded_kernel

WIDTH = 64
GROUP = 5
LEAST_QUBITS = 12
"""The low group's columns, and any higher group's, each need six other qubits to run over."""
CHUNKS = 64


@kernel
def _cos_sin(angle: float) -> tuple[float, float]:
    """By Taylor series of the half angle, to 1e-13. Unlike the C library's, these vectorise."""
    turns = angle * (0.5 / np.pi)
    half = (turns - np.rint(turns)) * np.pi
    square, cos, sin = half * half, 1.0, 1.0
    for k in range(9, 0, -1):
        cos = 1.0 - cos * square * (1.0 / ((2 * k - 1) * 2 * k))
        sin = 1.0 - sin * square * (1.0 / ((2 * k + 1) * 2 * k))
    sin *= half
    return cos * cos - sin * sin, 2 * sin * cos


@kernel
def _phase_chunk(real: Vector, imaginary: Vector, diagonal: Vector, gamma: float) -> None:
    for k in range(len(diagonal)):
        cos, sin = _cos_sin(gamma * diagonal[k])
        real[k], imaginary[k] = cos * real[k] + sin * imaginary[k], cos * imaginary[k] - sin * real[k]


@threaded_kernel
def phase(state: Matrix, diagonal: Vector, gamma: float) -> None:
    """`state ← exp(-iγ diagonal) state`"""
    size = len(diagonal) // CHUNKS
    for chunk in prange(CHUNKS):
        low, high = chunk * size, (chunk + 1) * size
        _phase_chunk(state[0][low:high], state[1][low:high], diagonal[low:high], gamma)


@kernel
def _copy_tile(state: Matrix, tile: Matrix, number: int, first: int, count: int, back: bool) -> None:
    """Copy tile `number` of the qubits from `first` out of the state, or back. `tile` is `(2, rows · WIDTH)`."""
    rows = 1 << count
    for part in range(2):
        source, target = state[part], tile[part]
        if first == 0:
            # The lowest qubits lie next to each other, so their tile is a transpose.
            start = number * rows * WIDTH
            for row in range(rows):
                for s in range(WIDTH):
                    here, there = np.uint64(row * WIDTH + s), np.uint64(start + s * rows + row)
                    if back:
                        source[there] = target[here]
                    else:
                        target[here] = source[there]
            continue
        above, below = divmod(number * WIDTH, 1 << first)
        for row in range(rows):
            offset, origin = np.uint64(row * WIDTH), np.uint64((above * rows + row << first) + below)
            if back:
                for s in range(WIDTH):
                    source[origin + np.uint64(s)] = target[offset + np.uint64(s)]
            else:
                for s in range(WIDTH):
                    target[offset + np.uint64(s)] = source[origin + np.uint64(s)]


@kernel
def _rotate(a: Vector, b: Vector, c: Vector, d: Vector, cos: float, z: float, x: float) -> None:
    """`cos + i (z Z + x X)` on the pairs `(a + ib, c + id)`."""
    for s in range(len(a)):
        r0, i0, r1, i1 = a[s], b[s], c[s], d[s]
        a[s], b[s] = cos * r0 - z * i0 - x * i1, cos * i0 + z * r0 + x * r1
        c[s], d[s] = cos * r1 + z * i1 - x * i0, cos * i1 - z * r1 + x * r0


@kernel
def _mix_tiles(state: Matrix, axes: Matrix, beta: float, first: int, count: int, start: int, stop: int) -> None:
    size, cos, sin = WIDTH << count, np.cos(beta), np.sin(beta)
    tile = np.empty((2, size))
    real, imaginary = tile[0], tile[1]
    for number in range(start, stop):
        _copy_tile(state, tile, number, first, count, False)
        for qubit in range(count):
            run, z, x = WIDTH << qubit, sin * axes[0, first + qubit], sin * axes[1, first + qubit]
            for low in range(0, size, 2 * run):
                mid, high = low + run, low + 2 * run
                _rotate(real[low:mid], imaginary[low:mid], real[mid:high], imaginary[mid:high], cos, z, x)
        _copy_tile(state, tile, number, first, count, True)


@threaded_kernel
def mix(state: Matrix, axes: Matrix, beta: float, first: int, count: int) -> None:
    """`exp(iβ (z Z + x X))` on `count` qubits from `first`, where `axes[:, qubit]` is `(z, x)`."""
    tiles = state.shape[1] // (WIDTH << count)
    for chunk in prange(CHUNKS):
        _mix_tiles(state, axes, beta, first, count, chunk * tiles // CHUNKS, (chunk + 1) * tiles // CHUNKS)


@kernel
def _slope_tiles(left: Matrix, right: Matrix, axes: Matrix, first: int, count: int, start: int, stop: int) -> float:
    size, total = WIDTH << count, 0.0
    p, q = np.empty((2, size)), np.empty((2, size))
    for number in range(start, stop):
        _copy_tile(left, p, number, first, count, False)
        _copy_tile(right, q, number, first, count, False)
        for qubit in range(count):
            run, z, x = WIDTH << qubit, axes[0, first + qubit], axes[1, first + qubit]
            for low in range(0, size, 2 * run):
                for s in range(run):
                    u, v = np.uint64(low + s), np.uint64(low + run + s)
                    total += p[0, u] * (z * q[1, u] + x * q[1, v]) - p[1, u] * (z * q[0, u] + x * q[0, v])
                    total += p[0, v] * (x * q[1, u] - z * q[1, v]) - p[1, v] * (x * q[0, u] - z * q[0, v])
    return total


@threaded_kernel
def mixer_overlaps(left: Matrix, right: Matrix, axes: Matrix, first: int, count: int) -> Vector:
    """Parts that sum to `Im ⟨left| Σ (z Z + x X) |right⟩`, over `count` qubits from `first`."""
    tiles, parts = left.shape[1] // (WIDTH << count), np.empty(CHUNKS)
    for chunk in prange(CHUNKS):
        start, stop = chunk * tiles // CHUNKS, (chunk + 1) * tiles // CHUNKS
        parts[chunk] = _slope_tiles(left, right, axes, first, count, start, stop)
    return parts


@kernel
def phase_overlap(left: Matrix, right: Matrix, diagonal: Vector) -> float:
    """`Im ⟨left| diagonal |right⟩`"""
    total = 0.0
    for k in range(len(diagonal)):
        total += diagonal[k] * (left[0, k] * right[1, k] - left[1, k] * right[0, k])
    return total


@kernel
def capped_mean(state: Matrix, costs: Vector, cap: float) -> float:
    """The expectation of `min(cost, cap)`."""
    total = 0.0
    for k in range(len(costs)):
        total += min(costs[k], cap) * (state[0, k] ** 2 + state[1, k] ** 2)
    return total


@kernel
def weigh(state: Matrix, costs: Vector, cap: float) -> Matrix:
    """`min(cost, cap)` applied to the state."""
    weighed = np.empty_like(state)
    for part in range(2):
        for k in range(len(costs)):
            weighed[part, k] = min(costs[k], cap) * state[part, k]
    return weighed


@kernel
def measure(state: Matrix, uniforms: Vector) -> Indices:
    """The basis state at each of the sorted `uniforms`, in one pass over the probabilities."""
    found, shot, total, last = np.empty(len(uniforms), dtype=np.int64), 0, 0.0, 0
    for k in range(state.shape[1]):
        chance = state[0, k] ** 2 + state[1, k] ** 2
        total, last = total + chance, k if chance > 0 else last
        while shot < len(uniforms) and uniforms[shot] < total:
            found[shot], shot = k, shot + 1
    found[shot:] = last
    return found
