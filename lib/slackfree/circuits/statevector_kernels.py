"""Kernels on a state vector, held as `(2, 2^n)`: real parts, then imaginary. Bit `i` of an index is qubit `i`.

Threads share out blocks that fit the cache. Sums are kept for each block and added in order, so the number
of threads never changes a result.
"""

import numpy as np
from numba import prange

from slackfree.basics import Indices, Matrix, Vector
from slackfree.basics.jit import kernel, threaded_kernel

BLOCK_QUBITS, STRIP_QUBITS = 12, 6
BLOCK = 1 << BLOCK_QUBITS
RUN, WIDTH = BLOCK // 4, 1024
_SERIES = np.stack(
    [
        np.polynomial.Chebyshev.interpolate(function, 7, (0, np.pi**2 / 4)).convert(kind=np.polynomial.Polynomial).coef
        for function in (lambda x: np.cos(np.sqrt(x)), lambda x: np.sinc(np.sqrt(x) / np.pi))
    ],
    axis=1,
)[::-1].copy()
"""`cos x` and `sin x / x` as polynomials in `x²`, highest power first. They are good to 1e-14 up to `π/2`."""

Step = tuple[float, float, Vector, Vector, Vector]
"""`γ`, a scale, and twists `by_halves`, for the phase `scale exp(-i (γ diagonal + twists))`. Then the tangents of
a real rotation of each qubit, or none; their cosines are left to the scale. Last, amplitudes `by_halves` to start
from, or none."""


@kernel
def _phase_block(
    real: Vector, imaginary: Vector, diagonal: Vector, gamma: float, within: Vector, common: float, scale: float
) -> None:
    """Multiply by `scale exp(-i (γ diagonal + within + common))`.

    Sines come from the series of the half angle. Unlike the C library's, these vectorise.
    """
    for k in range(BLOCK):
        turns = (gamma * diagonal[k] + within[k] + common) * (0.5 / np.pi)
        half, cos, sin = (turns - np.rint(turns)) * np.pi, _SERIES[0, 0], _SERIES[0, 1]
        for term in range(1, len(_SERIES)):
            cos, sin = cos * (half * half) + _SERIES[term, 0], sin * (half * half) + _SERIES[term, 1]
        sin *= half
        cos, sin = scale - 2 * scale * sin * sin, 2 * scale * sin * cos
        real[k], imaginary[k] = cos * real[k] + sin * imaginary[k], cos * imaginary[k] - sin * real[k]


@kernel
def _turn_top(source: Vector, target: Vector, first: float, second: float) -> None:
    """Turn the top two qubits of a block, and move them to the bottom. Six such passes restore the order.

    Every pass reads the same four long runs, so that the lowest qubits vectorise as well as the rest.
    """
    for k in range(RUN):
        a, b, c, d = source[k], source[k + RUN], source[k + 2 * RUN], source[k + 3 * RUN]
        a, b, c, d = a - first * b, b + first * a, c - first * d, d + first * c
        target[4 * k], target[4 * k + 1] = a - second * c, b - second * d
        target[4 * k + 2], target[4 * k + 3] = c + second * a, d + second * b


@kernel
def _turn_strip(numbers: Vector, start: int, qubit: int, tangents: Vector) -> None:
    """Turn the qubits from `qubit` on, two at a time, in the strip of `WIDTH` amplitudes that begins at `start`."""
    for low in range(0, len(tangents), 2):
        run, first, second = 1 << qubit + low, tangents[low], tangents[low + 1]
        for row in range(1 << len(tangents)):
            for k in range(WIDTH if row >> low & 3 == 0 else 0):
                at = start + (row << qubit) + k
                t, u, v, w = np.uint64(at), np.uint64(at + run), np.uint64(at + 2 * run), np.uint64(at + 3 * run)
                a, b = numbers[t] - first * numbers[u], numbers[u] + first * numbers[t]
                c, d = numbers[v] - first * numbers[w], numbers[w] + first * numbers[v]
                numbers[t], numbers[u] = a - second * c, b - second * d
                numbers[v], numbers[w] = c + second * a, d + second * b


@kernel
def _advance_block(state: Matrix, block: int, diagonal: Vector, step: Step) -> None:
    gamma, scale, twists, tangents, starts = step
    real, imaginary = state[0][block * BLOCK : (block + 1) * BLOCK], state[1][block * BLOCK : (block + 1) * BLOCK]
    for k in range(BLOCK if len(starts) else 0):
        real[k], imaginary[k] = starts[k] * starts[BLOCK + block], 0.0
    _phase_block(real, imaginary, diagonal[block * BLOCK :], gamma, twists, twists[BLOCK + block], scale)
    spare = np.empty(BLOCK)
    for numbers in (real, imaginary):
        for qubit in range(BLOCK_QUBITS if len(tangents) else 0, 0, -4):
            _turn_top(numbers, spare, tangents[qubit - 2], tangents[qubit - 1])
            _turn_top(spare, numbers, tangents[qubit - 4], tangents[qubit - 3])


@threaded_kernel
def advance(state: Matrix, diagonal: Vector, step: Step) -> None:
    """One `Step`, in as few passes over memory as the cache allows: one for the blocks, and one for six more qubits.

    Real and imaginary parts turn alike, so they count as one more qubit, whose tangent is 0.
    """
    numbers, tangents = state.reshape(-1), step[3]
    for block in prange(len(diagonal) // BLOCK):
        _advance_block(state, int(block), diagonal, step)
    for qubit in range(BLOCK_QUBITS, len(tangents), STRIP_QUBITS):
        group = tangents[qubit : qubit + STRIP_QUBITS]
        for strip in prange((len(numbers) >> len(group)) // WIDTH):
            above, below = divmod(int(strip) * WIDTH, 1 << qubit)
            _turn_strip(numbers, (above << qubit + len(group)) + below, qubit, group)


@kernel
def by_halves(zeros: Vector, ones: Vector, product: bool) -> Vector:
    """The sum or product of `zeros[i]` or `ones[i]` by bit `i`: for each place in a block, and then for each block."""
    table = np.empty(BLOCK + (1 << len(ones) - BLOCK_QUBITS))
    table[0] = table[BLOCK] = 1.0 if product else 0.0
    for qubit in range(len(ones)):
        half, bit = (table, qubit) if qubit < BLOCK_QUBITS else (table[BLOCK:], qubit - BLOCK_QUBITS)
        lower, upper, zero, one = half[: 1 << bit], half[1 << bit :], zeros[qubit], ones[qubit]
        for k in range(len(lower)):
            lower[k], upper[k] = (lower[k] * zero, lower[k] * one) if product else (lower[k] + zero, lower[k] + one)
    return table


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


def capped_mean(state: Matrix, costs: Vector, cap: float) -> float:
    """The expectation of `min(cost, cap)`."""
    return float(_capped_sums(state, costs, cap).sum())


@threaded_kernel
def _capped_sums(state: Matrix, costs: Vector, cap: float) -> Vector:
    parts = np.empty(-(-len(costs) // BLOCK))
    for block in prange(len(parts)):
        low, total = int(block) * BLOCK, 0.0
        real, imaginary, own = state[0][low:], state[1][low:], costs[low : low + BLOCK]
        for k in range(len(own)):
            total += min(own[k], cap) * (real[k] ** 2 + imaginary[k] ** 2)
        parts[block] = total
    return parts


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
