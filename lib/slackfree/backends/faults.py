"""Shots of a routed circuit whose gates suffer random Pauli errors."""

import numpy as np

from slackfree.basics import Bits, Vector
from slackfree.circuits import Gates, simulate
from slackfree.circuits.gates import CZ, FORGET, RY, RZ, SWAP, ZZ

BATCH = 4_000_000
"""Gates times shots that are drawn at once."""


def faulty_shots(gates: Gates, rates: Vector, shots: int, random: np.random.Generator) -> Bits:
    """`rates` is the chance of an error after each gate. Column `i` is the qubit that started on wire `i`."""
    sizes = np.diff([*range(0, shots, max(1, BATCH // max(len(rates), 1))), shots])
    return np.concatenate([_batch(gates, rates, size, random) for size in sizes.tolist()])


def _batch(gates: Gates, rates: Vector, shots: int, random: np.random.Generator) -> Bits:
    """Each shot's errors are pushed to the end, which leaves the circuit without SWAP gates, and some angles negated.

    An error negates each rotation that it anticommutes with. Passing a CZ, an X adds a Z on the other qubit. At the
    end, each X flips a bit.
    """
    size, pair = (len(rates), shots), gates.wires[:, :1] != gates.wires[:, 1:]
    # Bit 0 of an entry is its X part, and bit 1 its Z part. A gate's second qubit has the next two.
    paulis = random.integers(1, np.where(pair, 16, 4), size, dtype=np.uint8)
    errors = paulis * (random.random(size) < rates[:, None])
    frame, negated = np.zeros((gates.qubits, shots), dtype=np.uint8), np.zeros(size, dtype=np.uint8)
    qubit, wires = list(range(gates.qubits)), []
    for index, (kind, (left, right)) in enumerate(zip(gates.kinds.tolist(), gates.wires.tolist(), strict=True)):
        u, v = qubit[left], qubit[right]
        wires.append((u, v))
        if kind == SWAP:
            qubit[left], qubit[right] = v, u
        elif kind == CZ:
            frame[u] ^= (frame[v] & 1) << 1
            frame[v] ^= (frame[u] & 1) << 1
        elif kind != FORGET:
            negated[index] = frame[u] ^ {RY: frame[u] >> 1, RZ: 0, ZZ: frame[v]}[kind]
        if rates[index]:
            frame[u] ^= errors[index] & 3
            frame[v] ^= errors[index] >> 2
    real = gates.kinds != SWAP
    ideal = Gates(gates.qubits, gates.kinds[real], np.array(wires).reshape(-1, 2)[real], gates.turns[real])
    turns = np.where(negated[real].T & 1, -ideal.turns, ideal.turns)
    return np.asarray(simulate(ideal, turns, shots, random) ^ (frame.T & 1), dtype=np.uint8)
