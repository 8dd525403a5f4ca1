"""An energy at every basis state, a slice at a time."""

from collections.abc import Iterator

import numpy as np

from slackfree.basics import Vector
from slackfree.encode import Energy, to_blocks
from slackfree.problems import to_bits

SLICE_QUBITS = 15


def spectrum(energy: Energy) -> Iterator[tuple[int, Vector]]:
    """The first index of each slice, and its energies."""
    low = min(energy.qubits, SLICE_QUBITS)
    blocks = to_blocks(to_bits(np.arange(1 << low), energy.qubits))
    for high in range(1 << energy.qubits - low):
        blocks[:, low:] = to_bits(np.array([high]), energy.qubits - low).T
        yield high << low, energy.exhaustively(blocks, 1 << low)
