"""Kernels of the blockade subspace.

Atom `k` takes the set `lower[p]` to the set `upper[p]`, for each `p` from `starts[k]` to `starts[k + 1]`.
"""

from typing import Any

import numpy as np

from slackfree.basics import Indices, Matrix, Vector
from slackfree.basics.jit import kernel


@kernel
def add_atoms(
    tails: Vector, shares: Vector, starts: Indices, lower: Any, upper: Any, sets: Indices, between: Matrix, h: Vector
) -> None:
    """Fill in Σ between[j, k] over each set's pairs, and Σ h[k] over its atoms, from the set without its last atom."""
    for k in range(len(h)):
        for p in range(starts[k], starts[k + 1]):
            rest = sets[lower[p]]
            if rest >> k:
                break
            total = tails[lower[p]]
            for j in range(k):
                if rest >> j & 1:
                    total += between[j, k]
            tails[upper[p]], shares[upper[p]] = total, shares[lower[p]] + h[k]


@kernel
def rotate(state: Any, phase: Any, change: Any, starts: Indices, lower: Any, upper: Any, angles: Vector) -> None:
    """For each angle θ, turn every atom by θ, and then multiply by `phase`, which `change` moves on a step.

    The atoms' order alternates, which makes two steps exact to second order. With a factor i^|S| taken out of
    each amplitude, the rotations are real.
    """
    atoms = len(starts) - 1
    for step in range(len(angles)):
        cos, sin = np.cos(angles[step] / 2), np.sin(angles[step] / 2)
        for turn in range(atoms):
            k = atoms - 1 - turn if step & 1 else turn
            for p in range(np.uint64(starts[k]), np.uint64(starts[k + 1])):
                i, j = lower[p], upper[p]
                a, b = state[i], state[j]
                state[i] = complex(cos * a.real - sin * b.real, cos * a.imag - sin * b.imag)
                state[j] = complex(cos * b.real + sin * a.real, cos * b.imag + sin * a.imag)
        for s in range(len(state)):
            state[s] *= phase[s]
            phase[s] *= change[s]
