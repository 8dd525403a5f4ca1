"""Shots from a list of gates. Qubits that no gate joins are simulated apart, so side-by-side cores stay small."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from slackfree.basics import Bits, Indices, Matrix, RunError
from slackfree.circuits import simulation_kernels
from slackfree.circuits.gates import FORGET, Gates

MAX_QUBITS = 26
"""Entangled at once. They take a gigabyte."""


def simulate(gates: Gates, turns: Matrix, shots: int, random: np.random.Generator) -> Bits:
    """`turns` has one row of angles for all the shots, or one for each. Gates with `FORGET` need one for each."""
    joins = sparse.coo_array((np.ones(len(gates.wires)), gates.wires.T), (gates.qubits, gates.qubits))
    count, pieces = connected_components(joins, directed=False)
    bits, piece_of = np.zeros((shots, gates.qubits), dtype=np.uint8), pieces[gates.wires[:, 0]]
    for piece in range(count):
        qubits, own = np.flatnonzero(pieces == piece), np.flatnonzero(piece_of == piece)
        kinds, wires, angles = gates.kinds[own], np.searchsorted(qubits, gates.wires[own]), turns[:, own]
        if (width := _width(kinds, wires)) > MAX_QUBITS:
            raise RunError(
                f"This circuit entangles {width} qubits, and {MAX_QUBITS} can be simulated; try --qubits 18, or a QPU."
            )
        # Shots in a row that have the same angles share one state.
        order = np.argsort(angles @ np.sin(np.arange(1, len(own) + 1) ** 2), kind="stable")
        fresh = np.append(True, np.diff(angles[order], axis=0).any(axis=1)) | (kinds == FORGET).any()
        draws = np.diff(np.flatnonzero(fresh), append=shots)
        found, space = np.zeros((shots, len(qubits)), dtype=np.uint8), np.empty((4, 1 << width), dtype=np.float32)
        distinct, seed = np.ascontiguousarray(angles[order[fresh]]), int(random.integers(2**32))
        simulation_kernels.run(kinds, wires, distinct, draws, seed, space, found)
        # Within one state the shots come out sorted, which must not line up with another piece's.
        mixed = np.lexsort((random.random(shots), np.repeat(np.arange(len(draws)), draws)))
        bits[(order if len(turns) > 1 else np.arange(shots))[:, None], qubits] = found[mixed]
    return bits


def _width(kinds: Indices, wires: Indices) -> int:
    """The most qubits in the state at once: each enters at its first gate, and leaves at a `FORGET`."""
    if not (kinds == FORGET).any():
        return len(np.unique(wires))
    live, most = set[int](), 0
    for kind, pair in zip(kinds.tolist(), wires.tolist(), strict=True):
        live.update(pair)
        most = max(most, len(live))
        if kind == FORGET:
            live.remove(pair[0])
    return most
