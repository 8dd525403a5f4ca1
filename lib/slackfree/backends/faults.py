"""Shots of a routed circuit whose gates suffer random Pauli errors.

Each shot's errors are pushed to the end of the circuit. An error negates each rotation that it anticommutes with.
Passing a CZ, an X adds a Z on the other qubit. At the end, each X flips a bit. What is left is the ideal circuit with
some angles negated, which the circuit's own simulator can run.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from slackfree.basics import Bits, Matrix, Vector
from slackfree.circuits import Gates, simulate
from slackfree.circuits.gates import CZ, RY, RZ, SWAP, ZZ

BATCH = 4_000_000
"""Gates times shots that are drawn at once."""
X, Z = 1, 2
"""The bits of a Pauli operator on one qubit. In an error of a two-qubit gate, the second qubit has the next two."""

Simulator = Callable[[Gates, Matrix, int, np.random.Generator], Bits]
"""Draws so many shots of the gates, each with its own row of angles."""


@dataclass(frozen=True, eq=False)
class _Pushed:
    gates: Gates
    """Without SWAP gates, on the circuit's own qubits."""
    turns: Matrix
    """`(shot, gate)`"""
    flips: Bits
    """`(shot, qubit)`"""


def faulty_shots(
    gates: Gates, rates: Vector, shots: int, random: np.random.Generator, simulator: Simulator = simulate
) -> Bits:
    """`rates` is the chance of an error after each gate. Column `i` is the qubit that started on wire `i`."""
    most = max(1, BATCH // max(len(rates), 1))
    batches = []
    for size in np.diff([*range(0, shots, most), shots]).tolist():
        pushed = _push(gates, _draw_errors(gates, rates, size, random))
        batches.append(simulator(pushed.gates, pushed.turns, size, random) ^ pushed.flips)
    return np.concatenate(batches)


def _draw_errors(gates: Gates, rates: Vector, shots: int, random: np.random.Generator) -> Bits:
    """`(gate, shot)`: the Pauli operator that follows each gate, which is mostly none."""
    size = (len(rates), shots)
    on_two_qubits = gates.wires[:, :1] != gates.wires[:, 1:]
    paulis = random.integers(1, np.where(on_two_qubits, 16, 4), size, dtype=np.uint8)
    return np.where(random.random(size) < rates[:, None], paulis, np.uint8(0))


def _push(gates: Gates, errors: Bits) -> _Pushed:
    frame = np.zeros((gates.qubits, errors.shape[1]), dtype=np.uint8)
    negated = np.zeros(errors.shape, dtype=np.uint8)
    qubit_on, wires = list(range(gates.qubits)), []
    for index, (kind, (left, right)) in enumerate(zip(gates.kinds.tolist(), gates.wires.tolist(), strict=True)):
        u, v = qubit_on[left], qubit_on[right]
        wires.append((u, v))
        if kind == SWAP:
            qubit_on[left], qubit_on[right] = v, u
        elif kind == CZ:
            frame[u] ^= (frame[v] & X) << 1
            frame[v] ^= (frame[u] & X) << 1
        elif kind == RY:
            negated[index] = (frame[u] == X) | (frame[u] == Z)
        elif kind == RZ:
            negated[index] = frame[u] & X
        elif kind == ZZ:
            negated[index] = (frame[u] ^ frame[v]) & X
        frame[u] ^= errors[index] & (X | Z)
        frame[v] ^= errors[index] >> 2
    kept = gates.kinds != SWAP
    ideal = Gates(gates.qubits, gates.kinds[kept], np.array(wires).reshape(-1, 2)[kept], gates.turns[kept])
    return _Pushed(ideal, np.where(negated[kept].T, -ideal.turns, ideal.turns), frame.T & np.uint8(X))
