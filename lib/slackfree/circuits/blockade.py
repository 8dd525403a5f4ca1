"""Simulating atoms in the blockade subspace: the sets with no two atoms within the radius.

Pairs beyond the radius keep their real interaction. A set is an integer, whose bit `k` is atom `k`.
"""

from dataclasses import dataclass
from itertools import pairwise
from math import ceil
from typing import Any

import numpy as np

from slackfree.basics import Indices, Mask, Matrix, QubitLimit, Vector
from slackfree.circuits.blockade_kernels import add_atoms, rotate


@dataclass(frozen=True, eq=False)
class Pulse:
    """What drives the atoms, in µs and rad/µs. Each waveform is linear between its points."""

    times: Vector
    rabi: Vector
    detuning: Vector
    local: Vector
    """Added to an atom's detuning, times its entry in the pattern."""


MAX_ATOMS = 62
MAX_STATES = 5_000_000
"""A state takes about 200 bytes."""
STEP_PHASE = (0.3, 0.8)
"""The most radians that the drive or the detuning turns an atom in one step, and in a rough one."""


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


def _runs(sets: Indices, atom: int, block: int) -> Any:
    """Adding an atom keeps the order, so the n-th set with room for it pairs with the n-th set that has it."""
    lower, upper = np.flatnonzero(sets & (block | atom) == 0), np.flatnonzero(sets & atom)
    breaks = np.flatnonzero((lower[1:] - lower[:-1] > 1) | (upper[1:] - upper[:-1] > 1)) + 1
    first, last = np.concatenate([[0], breaks]), np.concatenate([breaks, [len(lower)]])
    return np.column_stack([lower[first], upper[first], last - first]).astype(np.uint32)


def evolve(blockaded: Mask, interactions: Matrix, pattern: Vector, pulse: Pulse, rough: bool) -> tuple[Indices, Vector]:
    """The allowed sets of atoms, and the chance of each after the pulse.

    They are right to about 0.002 in total variation, or to 0.02 if `rough`, which takes longer steps.
    """
    sets, blocks = subspace(blockaded)
    runs = [_runs(sets, 1 << atom, block) for atom, block in enumerate(blocks)]
    pairs = np.cumsum([0, *map(len, runs)]), np.concatenate(runs)
    tails, shares = np.zeros((2, len(sets)))
    add_atoms(tails, shares, *pairs, sets, interactions, pattern)
    sizes = np.bitwise_count(sets)
    fastest = max(np.abs(pulse.detuning).max(), np.abs(pulse.detuning + pulse.local).max(), 3 * pulse.rabi.max())
    state = np.zeros(len(sets), dtype=np.complex64)
    state[0] = 1
    for before, after in pairwise(range(len(pulse.times))):
        if not pulse.rabi[before:].any():
            break
        span = pulse.times[after] - pulse.times[before]
        steps = 2 * max(ceil(span * fastest / STEP_PHASE[rough] / 2), 1)
        start, end = (tails - pulse.detuning[at] * sizes - pulse.local[at] * shares for at in (before, after))
        tau = span / steps
        angles = tau * np.interp((np.arange(steps) + 0.5) / steps, [0, 1], pulse.rabi[[before, after]])
        # The energies are linear in time, so each step's phases are the last step's times a fixed factor.
        # They act between the rotations, and for half a step at each end.
        change = np.exp(-1j * tau * (end - start) / steps)
        state *= np.exp(-0.5j * tau * start)
        phase = np.exp(-1j * tau * start) * change
        rotate(state, phase.astype(np.complex64), change.astype(np.complex64), *pairs, angles)
        state *= np.exp(0.5j * tau * end)
    chances = np.abs(state).astype(np.float64) ** 2
    return sets, chances / chances.sum()
