"""Shots of a circuit of one layer: blocks of qubits are prepared, coupled by ZZ gates, and then mixed each by itself.

A block is a held row, or a qubit that is in none. It enters the state when a neighbour is due, and is measured as soon
as its own couplings have run. The state keeps only the settings that each block was prepared in, which even after an
error are few. So a core of 18 qubits takes some hundreds of amplitudes, where a state vector has 262,144.
"""

from itertools import chain

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from slackfree.basics import Bits, Indices, Matrix
from slackfree.circuits import one_layer_kernels
from slackfree.circuits.gates import CZ, FORGET, RY, Gates
from slackfree.circuits.simulation import simulate

MOST_LIVE = 22
"""Qubits in the state at once. Beyond that the state vector's kernels, in single precision, take less memory."""
Step = tuple[int, bool]
"""A block, and whether it is measured. Otherwise it enters the state."""


def simulate_layer(gates: Gates, turns: Matrix, shots: int, random: np.random.Generator) -> Bits:
    """With a row of `turns` for each shot. Gates of any other form go to the state vector."""
    block_of = _blocks(gates)
    blocks, sizes = block_of[gates.wires], np.bincount(block_of)
    is_coupling = blocks[:, 0] != blocks[:, 1]
    places = np.flatnonzero(is_coupling)
    first, last = np.full(len(sizes), len(blocks)), np.full(len(sizes), -1)
    np.minimum.at(first, blocks[places], places[:, None])
    np.maximum.at(last, blocks[places], places[:, None])

    owner, place = blocks[:, 0], np.arange(len(blocks))
    is_mixer = (place > last[owner]) & (last[owner] >= 0)
    mixes_early = (gates.kinds == RY) & (place > first[owner]) & ~is_mixer
    steps, widest = _steps(blocks[places], sizes.tolist())
    if mixes_early.any() or (gates.kinds == FORGET).any() or widest > MOST_LIVE:
        return simulate(gates, turns, shots, random)

    # Each block has three stages of gates: its preparation, its couplings to blocks that entered earlier, its mixer.
    entered = np.argsort([block for block, measured in steps if not measured])
    is_turned = entered[blocks[:, 0]] < entered[blocks[:, 1]]
    wires = np.where(is_turned[:, None], gates.wires[:, ::-1], gates.wires)
    stages = 3 * block_of[wires[:, 0]] + np.where(is_coupling, 1, 2 * is_mixer)
    order = np.argsort(stages, kind="stable")
    starts = np.searchsorted(stages[order], np.arange(3 * len(sizes) + 1))

    by_block, slot_of = np.argsort(block_of, kind="stable"), np.empty(gates.qubits, dtype=np.int64)
    slot_of[by_block] = np.arange(gates.qubits) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    listed = gates.kinds[order], slot_of[wires[order]], block_of[wires[order, 1]]
    settings = one_layer_kernels.run(listed, turns[:, order] / 2, starts, sizes, np.array(steps, np.int64), random)
    return np.asarray(settings[:, block_of] >> slot_of & 1, dtype=np.uint8)


def _blocks(gates: Gates) -> Indices:
    """For each qubit. CZ gates join qubits into one."""
    pairs = gates.wires[gates.kinds == CZ]
    joins = sparse.coo_array((np.ones(len(pairs)), pairs.T), (gates.qubits, gates.qubits))
    return np.asarray(connected_components(joins, directed=False)[1], dtype=np.int64)


def _steps(pairs: Indices, sizes: list[int]) -> tuple[list[Step], int]:
    """The next block to be measured is the one that brings in the fewest qubits. Also the most that are ever live."""
    needs = [{block} for block in range(len(sizes))]
    for u, v in pairs.tolist():
        needs[u].add(v)
        needs[v].add(u)
    steps, widest = list[Step](), 0
    live, entered, left = set[int](), set[int](), set(range(len(sizes)))

    def brought_in(block: int) -> tuple[int, int]:
        return sum(sizes[other] for other in needs[block] - entered), block

    while left:
        block = min(live or left, key=brought_in)
        fresh = sorted(needs[block] - entered)
        steps += [*((other, False) for other in fresh), (block, True)]
        widest = max(widest, sum(sizes[other] for other in chain(live, fresh)))
        entered.update(fresh)
        live = live.union(fresh) - {block}
        left.remove(block)
    return steps, widest
