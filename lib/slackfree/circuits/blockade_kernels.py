"""Kernels of the blockade subspace.

Adding atom `k` takes stretches of consecutive sets to other such stretches. Rows `starts[k]` to `starts[k + 1]` of
`runs` list them: where the sets without the atom begin, where those with it begin, and how many there are.
"""

from typing import Any

import numpy as np

from slackfree.basics import Indices, Matrix, Vector
from slackfree.basics.jit import kernel


@kernel
def add_atoms(
    tails: Vector, shares: Vector, starts: Indices, runs: Any, sets: Indices, between: Matrix, h: Vector
) -> None:
    """Fill in Σ between[j, k] over each set's pairs, and Σ h[k] over its atoms, from the set without its last atom."""
    for k in range(len(h)):
        for run in range(starts[k], starts[k + 1]):
            for offset in range(runs[run, 2]):
                lower, upper = runs[run, 0] + offset, runs[run, 1] + offset
                if sets[lower] >> k == 0:
                    tails[upper], shares[upper] = tails[lower], shares[lower] + h[k]
                    for j in range(k):
                        tails[upper] += between[j, k] * (sets[lower] >> j & 1)


@kernel
def rotate(state: Any, phase: Any, change: Any, starts: Indices, runs: Any, angles: Vector) -> None:
    """For each angle θ, turn every atom by θ, and then multiply by `phase`, which `change` moves on a step.

    The atoms' order alternates, which makes two steps exact to second order. With a factor i^|S| taken out of
    each amplitude, the rotations are real.
    """
    atoms, parts, two = len(starts) - 1, state.view(np.float32), np.uint64(2)
    for step in range(len(angles)):
        cos, sin = np.float32(np.cos(angles[step] / 2)), np.float32(np.sin(angles[step] / 2))
        for turn in range(atoms):
            k = atoms - 1 - turn if step & 1 else turn
            for run in range(np.uint64(starts[k]), np.uint64(starts[k + 1])):
                lower, upper = two * runs[run, 0], two * runs[run, 1]
                for offset in range(two * runs[run, 2]):
                    a, b = parts[lower + offset], parts[upper + offset]
                    parts[lower + offset], parts[upper + offset] = cos * a - sin * b, cos * b + sin * a
        for s in range(len(state)):
            state[s] *= phase[s]
            phase[s] *= change[s]
