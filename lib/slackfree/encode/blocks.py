"""The kernels' layout for shots: `(block, qubit, lane)`, so that the inner loop runs over shots."""

import numpy as np

from slackfree.basics import Bits

LANES = 64


def to_blocks(shots: Bits) -> Bits:
    """From `(shots, qubits)`. The last block is padded with zeros."""
    count, qubits = shots.shape
    blocks = -(-count // LANES)
    padded = np.zeros((blocks * LANES, qubits), dtype=np.uint8)
    padded[:count] = shots
    return np.ascontiguousarray(padded.reshape(blocks, LANES, qubits).transpose(0, 2, 1))


def from_blocks(blocks: Bits) -> Bits:
    return blocks.transpose(0, 2, 1).reshape(len(blocks) * LANES, blocks.shape[1])
