"""Kernels on a state vector, held as `(2, 2^n)`: real parts, then imaginary. Bit `i` of an index is qubit `i`.

Threads share out blocks that fit the cache. Sums are kept for each block and added in order, so the number
of threads never changes a result.
"""

from math import factorial

import numpy as np
from numba import prange

from slackfree.basics import Indices, Matrix, Vector
from slackfree.basics.jit import kernel, threaded_kernel

LOWEST_QUBITS = 4
BLOCK_QUBITS = 12
BLOCK = 1 << BLOCK_QUBITS
_SERIES = np.array([[(-1) ** k / factorial(2 * k + odd) for odd in (0, 1)] for k in reversed(range(10))])
"""Taylor coefficients of `cos x` and `sin x / x`, highest first. They are good to 1e-14 up to `π/2`."""


@kernel
def _phase_block(real: Vector, imaginary: Vector, diagonal: Vector, gamma: float) -> None:
    """Sines come from the series of the half angle. Unlike the C library's, these vectorise."""
    for k in range(len(diagonal)):
        turns = gamma * diagonal[k] * (0.5 / np.pi)
        half, cos, sin = (turns - np.rint(turns)) * np.pi, 0.0, 0.0
        for term in range(len(_SERIES)):
            cos, sin = cos * (half * half) + _SERIES[term, 0], sin * (half * half) + _SERIES[term, 1]
        cos, sin = cos * cos - (sin * half) ** 2, 2 * sin * half * cos
        real[k], imaginary[k] = cos * real[k] + sin * imaginary[k], cos * imaginary[k] - sin * real[k]


@threaded_kernel
def phase(state: Matrix, diagonal: Vector, gamma: float) -> None:
    """`state ← exp(-iγ diagonal) state`"""
    for block in prange(len(diagonal) // BLOCK):
        low, high = block * BLOCK, (block + 1) * BLOCK
        _phase_block(state[0][low:high], state[1][low:high], diagonal[low:high], gamma)


@kernel
def _twist_block(real: Vector, imaginary: Vector, cos: Vector, sin: Vector, common: complex) -> None:
    for k in range(len(real)):
        x, y = cos[k] * common.real - sin[k] * common.imag, cos[k] * common.imag + sin[k] * common.real
        real[k], imaginary[k] = x * real[k] - y * imaginary[k], x * imaginary[k] + y * real[k]


@threaded_kernel
def twist(state: Matrix, within: Vector, between: Vector) -> None:
    """`state ← exp(i (within[k] + between[block])) state`, at amplitude `k` of each block."""
    cos, sin = np.cos(within), np.sin(within)
    for block in prange(len(between)):
        low, high = block * BLOCK, (block + 1) * BLOCK
        _twist_block(state[0][low:high], state[1][low:high], cos, sin, np.exp(1j * between[block]))


@kernel
def _turn_two(numbers: Vector, start: int, length: int, run: int, turns: Matrix) -> None:
    """Rotations by `(cos, sin) = turns[0]` and `turns[1]`, on the qubits whose pairs lie `run` and `2 run` apart."""
    c0, s0, c1, s1 = turns[0, 0], turns[0, 1], turns[1, 0], turns[1, 1]
    for k in range(start, start + length):
        t, u, v, w = np.uint64(k), np.uint64(k + run), np.uint64(k + 2 * run), np.uint64(k + 3 * run)
        a, b = c0 * numbers[t] - s0 * numbers[u], s0 * numbers[t] + c0 * numbers[u]
        c, d = c0 * numbers[v] - s0 * numbers[w], s0 * numbers[v] + c0 * numbers[w]
        numbers[t], numbers[u] = c1 * a - s1 * c, c1 * b - s1 * d
        numbers[v], numbers[w] = s1 * a + c1 * c, s1 * b + c1 * d


@kernel
def _turn_block(numbers: Vector, lowest: Matrix, turns: Matrix) -> None:
    turned = np.dot(numbers.reshape(-1, len(lowest)), lowest).reshape(-1)
    for qubit in range(LOWEST_QUBITS, BLOCK_QUBITS, 2):
        for start in range(0, BLOCK, 4 << qubit):
            _turn_two(turned, start, 1 << qubit, 1 << qubit, turns[qubit:])
    for k in range(BLOCK):
        numbers[k] = turned[k]


@threaded_kernel
def turn(state: Matrix, lowest: Matrix, turns: Matrix) -> None:
    """A real rotation of each qubit by `(cos, sin) = turns[qubit]`, which has a last row `(1, 0)`.

    Real and imaginary parts turn alike, so they count as one more qubit, which that row leaves alone.
    The lowest qubits' pairs lie too close to vectorise, so `lowest` holds their rotations as one matrix.
    """
    numbers = state.reshape(-1)
    for block in prange(len(numbers) // BLOCK):
        _turn_block(numbers[block * BLOCK : (block + 1) * BLOCK], lowest, turns)
    for qubit in range(BLOCK_QUBITS, len(turns) - 1, 2):
        for piece in prange(len(numbers) // (4 * BLOCK)):
            above, below = divmod(int(piece) * BLOCK, 1 << qubit)
            _turn_two(numbers, (4 * above << qubit) + below, BLOCK, 1 << qubit, turns[qubit:])


@kernel
def _block_overlap(p: Matrix, q: Matrix, axes: Matrix, start: int) -> float:
    total = 0.0
    for qubit in range(axes.shape[1]):
        run, z, x = 1 << qubit, axes[0, qubit], axes[1, qubit]
        # A pair that spans two blocks is counted by the first.
        for low in range(start, start + BLOCK * (not start & run), 2 * run):
            for k in range(low, low + min(run, BLOCK)):
                u, v = np.uint64(k), np.uint64(k + run)
                total += p[0, u] * (z * q[1, u] + x * q[1, v]) - p[1, u] * (z * q[0, u] + x * q[0, v])
                total += p[0, v] * (x * q[1, u] - z * q[1, v]) - p[1, v] * (x * q[0, u] - z * q[0, v])
    return total


@threaded_kernel
def mixer_overlaps(left: Matrix, right: Matrix, axes: Matrix) -> Vector:
    """Parts that sum to `Im ⟨left| Σ (z Z + x X) |right⟩`, where `axes[:, qubit]` is `(z, x)`."""
    parts = np.empty(left.shape[1] // BLOCK)
    for block in prange(len(parts)):
        parts[block] = _block_overlap(left, right, axes, int(block) * BLOCK)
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
