"""Shots of a routed circuit whose gates suffer random Pauli errors.

Each shot's errors are pushed to the end of the circuit. An error negates each rotation that it anticommutes with.
Passing a CZ, an X adds a Z on the other qubit. At the end, each X flips a bit. What is left is the ideal circuit with
some angles negated, which the circuit's own simulator can run.
"""

from collections.abc import Callable

import numpy as np

from slackfree.basics import Bits, Indices, Matrix, Vector
from slackfree.basics.jit import kernel
from slackfree.circuits import Gates, simulate
from slackfree.circuits.gates import CZ, RY, RZ, SWAP, ZZ

BATCH = 4_000_000
"""Gates times shots that are drawn at once."""
X, Z = 1, 2
"""The bits of a Pauli operator on one qubit. In an error of a two-qubit gate, the second qubit has the next two."""

Simulator = Callable[[Gates, Matrix, int, np.random.Generator], Bits]
"""Draws so many shots of the gates, each with its own row of angles."""


def faulty_shots(
    gates: Gates, rates: Vector, shots: int, random: np.random.Generator, simulator: Simulator = simulate,
    while_idle: Matrix | None = None,
) -> Bits:  # fmt: skip
    """The chances of errors are as a `Noise` has them. Column `i` is the qubit that started on wire `i`."""
    decay = np.zeros((len(rates), 2, 3)) if while_idle is None else while_idle.cumsum(axis=2)
    qubits, kept = _qubits_at(gates.kinds, gates.wires, gates.qubits), gates.kinds != SWAP
    ideal = Gates(gates.qubits, gates.kinds[kept], qubits[kept], gates.turns[kept])
    most = max(1, BATCH // max(len(rates), 1))
    batches = []
    for size in np.diff([*range(0, shots, most), shots]).tolist():
        turns, frames = np.tile(ideal.turns, (size, 1)), np.zeros((size, gates.qubits), dtype=np.uint8)
        _push(gates.kinds, qubits, rates, decay, random, turns, frames)
        batches.append(simulator(ideal, turns, size, random) ^ (frames & np.uint8(X)))
    return np.concatenate(batches)


@kernel
def _qubits_at(kinds: Indices, wires: Indices, count: int) -> Indices:
    """`(gate, 2)`: the circuit's own qubit on each of the gate's wires, once the gate is over."""
    qubit_on, qubits = np.arange(count), np.empty_like(wires)
    for gate in range(len(kinds)):
        left, right = wires[gate]
        if kinds[gate] == SWAP:
            qubit_on[left], qubit_on[right] = qubit_on[right], qubit_on[left]
        qubits[gate, 0], qubits[gate, 1] = qubit_on[left], qubit_on[right]
    return qubits


@kernel
def _push(
    kinds: Indices, qubits: Indices, rates: Vector, decay: Matrix, random: np.random.Generator,
    turns: Matrix, frames: Bits,
) -> None:  # fmt: skip
    """Negate `turns` `(shot, gate but SWAP)`, and leave in `frames` `(shot, qubit)` the error that reaches the end."""
    for shot, frame in enumerate(frames):
        column = 0
        for gate, kind in enumerate(kinds):
            u, v = qubits[gate, 0], qubits[gate, 1]
            if kind == CZ:
                frame[u] ^= (frame[v] & X) << 1
                frame[v] ^= (frame[u] & X) << 1
            negates_ry = kind == RY and (frame[u] == X or frame[u] == Z)
            if negates_ry or (kind == RZ and frame[u] & X) or (kind == ZZ and (frame[u] ^ frame[v]) & X):
                turns[shot, column] *= -1
            column += kind != SWAP

            if rates[gate] and random.random() < rates[gate]:
                error = 1 + int(random.random() * (3 if u == v else 15))
                frame[u] ^= error & (X | Z)
                frame[v] ^= error >> 2
            for end in range(2):
                drawn = random.random() if decay[gate, end, 2] else 1.0
                if drawn < decay[gate, end, 1]:
                    frame[qubits[gate, end]] ^= X if drawn < decay[gate, end, 0] else X | Z
                elif drawn < decay[gate, end, 2]:
                    frame[qubits[gate, end]] ^= Z
