"""A state vector that qubits enter at their first gate, and leave when they are measured.

`space` holds the real and imaginary parts, and then room for a table of phases, in single precision. A qubit's
slot is its bit of the index. RZ and ZZ gates wait in `phases`, a triangle of `x_i x_j` terms, until an RY needs them.
"""

from typing import Any

import numpy as np

from slackfree.basics import Bits, Indices, Matrix
from slackfree.basics.jit import kernel
from slackfree.circuits.gates import CZ, FORGET, RY, RZ

Plane = Any


@kernel
def _turn(plane: Plane, size: int, slot: int, c: np.float32, s: np.float32) -> None:
    stride = 1 << slot
    if stride < 16:
        for offset in range(stride):
            for k in range(size >> slot + 1):
                low = np.uint64(2 * stride * k + offset)
                high = low + np.uint64(stride)
                plane[low], plane[high] = c * plane[low] - s * plane[high], s * plane[low] + c * plane[high]
        return
    for first in range(0, size, 2 * stride):
        zero, one = plane[first : first + stride], plane[first + stride : first + 2 * stride]
        for k in range(stride):
            zero[k], one[k] = c * zero[k] - s * one[k], s * zero[k] + c * one[k]


@kernel
def _multiply(re: Plane, im: Plane, by_re: Plane, by_im: Plane) -> None:
    for k in range(len(re)):
        re[k], im[k] = re[k] * by_re[k] - im[k] * by_im[k], re[k] * by_im[k] + im[k] * by_re[k]


@kernel
def _apply_phases(space: Plane, live: int, phases: Matrix) -> None:
    """Tabulate `exp(i Σ phases[i, j] x_i x_j)` by doubling, multiply the state by it, and clear `phases`."""
    re, im = space[2], space[3]
    re[0], im[0] = 1.0, 0.0
    for i in range(live):
        half = 1 << i
        re[half], im[half] = np.cos(phases[i, i]), np.sin(phases[i, i])
        for j in range(i):
            c, s = np.float32(np.cos(phases[i, j])), np.float32(np.sin(phases[i, j]))
            old_re, old_im, new_re, new_im = re[half:], im[half:], re[half + (1 << j) :], im[half + (1 << j) :]
            for k in range(1 << j):
                new_re[k], new_im[k] = c * old_re[k] - s * old_im[k], s * old_re[k] + c * old_im[k]
            phases[i, j] = 0.0
        phases[i, i] = 0.0
        _multiply(re[half : 2 * half], im[half : 2 * half], re, im)
    _multiply(space[0][: 1 << live], space[1], re, im)


@kernel
def _measure(re: Plane, im: Plane, size: int, slot: int) -> int:
    """Measure one qubit, and close the gap that its slot leaves."""
    zero = one = 0.0
    for k in range(size):
        weight = re[k] ** 2 + im[k] ** 2
        zero, one = zero + weight * (1 - (k >> slot & 1)), one + weight * (k >> slot & 1)
    bit = 1 * (np.random.random() * (zero + one) < one)  # noqa: NPY002 (this is Numba's own generator)
    scale = 1 / np.sqrt(one if bit else zero)
    for k in range(size // 2):
        source = (k >> slot << slot + 1) + (bit << slot) + (k & (1 << slot) - 1)
        re[k], im[k] = scale * re[source], scale * im[source]
    return bit


@kernel
def run(kinds: Indices, wires: Indices, turns: Matrix, draws: Indices, seed: int, space: Plane, bits: Bits) -> None:
    """Simulate the gates with each row of `turns`, and fill the next `draws[row]` rows of `bits` with its shots."""
    np.random.seed(seed)  # noqa: NPY002
    re, im, qubits, shot = space[0], space[1], bits.shape[1], 0
    slots, phases = np.empty(qubits, dtype=np.int64), np.zeros((32, 32))
    for row in range(len(turns)):
        re[0], im[0], live, waiting = 1.0, 0.0, 0, False
        for qubit in range(qubits):
            slots[qubit] = -1
        for gate in range(len(kinds)):
            kind, turn = kinds[gate], turns[row, gate]
            for end in range(2):
                qubit = wires[gate, end]
                if slots[qubit] < 0:
                    size, was = 1 << live, np.float32(bits[shot, qubit])
                    for k in range(size):
                        re[size + k], im[size + k] = was * re[k], was * im[k]
                        re[k], im[k] = re[k] - re[size + k], im[k] - im[size + k]
                    slots[qubit], live = live, live + 1
            u, v, size = slots[wires[gate, 0]], slots[wires[gate, 1]], 1 << live
            if waiting and kind in (RY, FORGET):
                _apply_phases(space, live, phases)
                waiting = False
            if kind == RY:
                for part in range(2):
                    _turn(space[part], size, u, np.float32(np.cos(turn / 2)), np.float32(np.sin(turn / 2)))
            elif kind == CZ:
                both = 1 << u | 1 << v
                for k in range(size):
                    sign = np.float32(-1.0) if k & both == both else np.float32(1.0)
                    re[k], im[k] = sign * re[k], sign * im[k]
            elif kind == FORGET:
                bits[shot, wires[gate, 0]] = _measure(re, im, size, u)
                for qubit in range(qubits):
                    slots[qubit] = -1 if slots[qubit] == u else slots[qubit] - (slots[qubit] > u)
                live -= 1
            else:
                waiting = True
                phases[u, u] += turn
                if kind != RZ:
                    phases[v, v] += turn
                    phases[max(u, v), min(u, v)] -= 2 * turn
        for i in range(live):
            for j in range(i + 1):
                phases[i, j] = 0.0
        total = 0.0
        for k in range(1 << live):
            total += re[k] ** 2 + im[k] ** 2
        # The least of the uniform numbers still to come is drawn directly, so one pass serves all the shots.
        index, passed, left = 0, np.float64(re[0] ** 2 + im[0] ** 2), 1.0
        for remaining in range(draws[row], 0, -1):
            left *= np.random.random() ** (1 / remaining)  # noqa: NPY002
            while passed < (1 - left) * total and index < (1 << live) - 1:
                index += 1
                passed += re[index] ** 2 + im[index] ** 2
            for qubit in range(qubits):
                if slots[qubit] >= 0:
                    bits[shot, qubit] = index >> slots[qubit] & 1
            shot += 1
