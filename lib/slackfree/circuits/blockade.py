"""Simulating atoms in the blockade subspace: the sets with no two atoms within the radius.

Pairs beyond the radius keep their real interaction. A set is an integer, whose bit `k` is atom `k`.
"""

from itertools import pairwise
from math import ceil

import numpy as np

from slackfree.basics import Bits, Indices, Mask, QubitLimit, Vector
from slackfree.circuits.analog import Analog, distances

MAX_ATOMS = 62
MAX_STATES = 5_000_000
"""A state takes about 200 bytes."""
STEP_PHASE = 0.3
"""The most radians that the drive or the detuning turns an atom in one step."""


def subspace(blockaded: Mask) -> tuple[Indices, Indices]:
    """The allowed sets in rising order, and for each atom the set of those that it blocks."""
    count = len(blockaded)
    if count <= MAX_ATOMS:
        sets, blocks = np.zeros(1, dtype=np.int64), blockaded @ (1 << np.arange(count))
        for atom in range(count):
            sets = np.concatenate([sets, sets[sets & blocks[atom] == 0] | 1 << atom])
            if len(sets) > MAX_STATES:
                break
        else:
            return sets, blocks
    raise QubitLimit(
        f"The simulator holds {MAX_STATES:,} states of at most {MAX_ATOMS} atoms, and these {count:,} atoms need "
        "more; --qubits 20 solves the graph in cores."
    )


def evolve(program: Analog, qubits: Indices) -> tuple[Indices, Vector]:
    """The allowed sets of these qubits' atoms, and the chance of each after the pulse."""
    from slackfree.circuits.blockade_kernels import add_atoms, rotate

    sets, blocks = subspace(program.blockaded(qubits))
    # Adding an atom keeps the order, so the n-th set with room for it pairs with the n-th set that has it.
    lower = [np.flatnonzero(sets & (block | 1 << atom) == 0).astype(np.uint32) for atom, block in enumerate(blocks)]
    upper = [np.flatnonzero(sets & 1 << atom).astype(np.uint32) for atom in range(len(qubits))]
    pairs = np.cumsum([0, *map(len, lower)]), np.concatenate(lower), np.concatenate(upper)
    interactions = program.c6 / distances(program.sites[0, qubits]) ** 6
    tails, shares = np.zeros((2, len(sets)))
    add_atoms(tails, shares, *pairs, sets, interactions, program.pattern[qubits])
    pulse, sizes = program.pulse, np.bitwise_count(sets)
    fastest = max(np.abs(pulse.detuning).max(), np.abs(pulse.detuning + pulse.local).max(), 3 * pulse.rabi.max())
    state = np.zeros(len(sets), dtype=np.complex128)
    state[0] = 1
    for before, after in pairwise(range(len(pulse.times))):
        if not pulse.rabi[before:].any():
            break
        span = pulse.times[after] - pulse.times[before]
        steps = 2 * max(ceil(span * fastest / STEP_PHASE / 2), 1)
        start, end = (tails - pulse.detuning[at] * sizes - pulse.local[at] * shares for at in (before, after))
        tau = span / steps
        angles = tau * np.interp((np.arange(steps) + 0.5) / steps, [0, 1], pulse.rabi[[before, after]])
        # The energies are linear in time, so each step's phases are the last step's times a fixed factor.
        # They act between the rotations, and for half a step at each end.
        change = np.exp(-1j * tau * (end - start) / steps)
        state *= np.exp(-0.5j * tau * start)
        rotate(state, np.exp(-1j * tau * start) * change, change, *pairs, angles)
        state *= np.exp(0.5j * tau * end)
    chances = state.real**2 + state.imag**2
    return sets, chances / chances.sum()


def draw(program: Analog, loaded: Mask, random: np.random.Generator) -> Bits:
    """A shot for each row of `loaded`, `(shots, qubits)`. An empty site blocks nothing, and is never excited."""
    shots = np.zeros(loaded.shape, dtype=np.uint8)
    for core in program.parts:
        _, first, which = np.unique(loaded[:, core] @ (1 << np.arange(len(core))), True, True)
        for index, row in enumerate(first):
            if len(atoms := core[loaded[row, core]]):
                sets, chances = evolve(program, atoms)
                rows = np.flatnonzero(which == index)
                shots[np.ix_(rows, atoms)] = (
                    random.choice(sets, len(rows), p=chances)[:, None] >> np.arange(len(atoms)) & 1
                )
    return shots
