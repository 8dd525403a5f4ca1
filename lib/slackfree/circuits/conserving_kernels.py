"""Kernels for the conserving circuit.

In a group, `p(x) ∝ Π odds[i]^x[i]` over the points with the right count. That is a matrix product whose bond
is the count still owed. With `Z[i, c]` the weight of all ways to pay `c` from place `i` on, the kernels work
with the ratios `Z[i, c] / Z[i, c - 1]`, which cannot overflow.
"""

import numpy as np

from slackfree.basics import Bits, Indices, Mask, Matrix, Vector
from slackfree.basics.jit import kernel
from slackfree.encode import LANES

Shape = tuple[Indices, Indices, Indices, Mask]


@kernel
def tables(odds: Matrix, shape: Shape, bond: int) -> tuple[Matrix, Matrix, Vector]:
    """From the literals' odds `(circuit, qubit)`: the chance of 1 by the count owed, that overall, and `log Z`."""
    order, starts, counts, optional = shape
    takes, means = np.zeros((len(odds), len(order), bond)), np.zeros(odds.shape)
    ratios, owed, log_z = np.empty(bond), np.empty(bond), np.zeros(len(odds))
    for circuit in range(len(odds)):
        for group in range(len(counts)):
            count = counts[group]
            for c in range(count + 1):
                ratios[c] = np.inf if c == 0 else 1.0 if optional[group] else 0.0
                owed[c] = c == count
            for place in range(starts[group + 1] - 1, starts[group] - 1, -1):
                i = order[place]
                for c in range(count, 0, -1):
                    takes[circuit, i, c] = odds[circuit, i] / (odds[circuit, i] + ratios[c])
                    ratios[c] = (ratios[c] + odds[circuit, i]) / (1 + odds[circuit, i] / ratios[c - 1])
            for c in range(1, count + 1):
                log_z[circuit] += np.log(ratios[c])
            for place in range(starts[group], starts[group + 1]):
                i = order[place]
                for c in range(1, count + 1):
                    paid = owed[c] * takes[circuit, i, c]
                    means[circuit, i] += paid
                    owed[c - 1] += paid
                    owed[c] -= paid
    return takes, means, log_z


@kernel
def sample(takes: Matrix, log_odds: Matrix, shape: Shape, flipped: Mask, key: int, bits: Bits, log_p: Matrix) -> None:
    """Fill `bits`, which is `(circuit, block, qubit, lane)`, with exact shots, and add their log-odds to `log_p`.

    The generator is SplitMix64.
    """
    order, starts, counts, _ = shape
    owed, state = np.empty(LANES, dtype=np.uint64), np.uint64(key)
    for circuit in range(len(bits)):
        for block in range(bits.shape[1]):
            for group in range(len(counts)):
                for s in range(LANES):
                    owed[s] = counts[group]
                for place in range(starts[group], starts[group + 1]):
                    i = order[place]
                    for s in range(LANES):
                        state += np.uint64(0x9E3779B97F4A7C15)
                        z = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
                        z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
                        one = np.int64(z >> np.uint64(11)) * 2.0**-53 < takes[circuit, i, owed[s]]
                        owed[s] -= np.uint64(one)
                        bits[circuit, block, i, s] = one != flipped[i]
                        log_p[circuit, block * LANES + s] += one * log_odds[circuit, i]
