"""Training the last RY layer alone, while the others rest at zero and the qubits are independent.

There, the natural gradient of `mean energy - heat · entropy` in a qubit's log-odds is the mean change in
energy from flipping it, plus `heat` times its log-odds. Each shot gives that change for every qubit from the
qubit's own rows, which is far less noisy than scoring whole shots when the rows are many and short.
"""

import numpy as np

from slackfree.basics import Bits, Mask, Matrix
from slackfree.basics.jit import kernel
from slackfree.encode.energy_kernels import Terms

SHOTS = 16
"""Shots that each circuit spends on a step. Their noise helps it out of shallow minima."""


@kernel
def flip_costs(bits: Bits, terms: Terms, weights: Matrix, equal: Mask) -> tuple[Matrix, Matrix, Matrix, Matrix]:
    """Means over each circuit's first `SHOTS` lanes of `bits`, which is `(circuit, qubit, lane)`.

    Returns the energy with each qubit at 1 less that at 0, how often each row is broken, and its residual.
    Last comes `(circuit, shot)`: the objective's value, or -inf for a shot that breaks a row.
    """
    constant, linear, pairs, rows, limits = terms
    circuits, n, _ = bits.shape
    costs = np.zeros((circuits, n))
    broken, residuals = np.zeros((circuits, len(limits))), np.zeros((circuits, len(limits)))
    x, r = np.empty((n, SHOTS)), np.empty(SHOTS)
    worth, faults = np.full((circuits, SHOTS), -constant), np.empty(SHOTS)
    for c in range(circuits):
        faults[:] = 0.0
        for i in range(n):
            for s in range(SHOTS):
                x[i, s] = bits[c, i, s]
                worth[c, s] -= linear[i] * x[i, s]
        starts, columns, values = pairs
        for i in range(n):
            for k in range(starts[i], starts[i + 1]):
                for s in range(SHOTS):
                    costs[c, i] += values[k] * x[columns[k], s]
                    costs[c, columns[k]] += values[k] * x[i, s]
                    worth[c, s] -= values[k] * x[i, s] * x[columns[k], s]
        starts, columns, values = rows
        for j in range(len(limits)):
            over, under, square = weights[0, c, j], weights[1, c, j], weights[2, c, j]
            for s in range(SHOTS):
                r[s] = -limits[j]
            for k in range(starts[j], starts[j + 1]):
                i, a = columns[k], values[k]
                for s in range(SHOTS):
                    r[s] += a * x[i, s]
            count, total, low = 0.0, 0.0, -1e-9 if equal[j] else -np.inf
            for s in range(SHOTS):
                fault = 1.0 if r[s] > 1e-9 or r[s] < low else 0.0
                faults[s] += fault
                count += fault
                total += r[s]
            broken[c, j], residuals[c, j] = count, total
            for k in range(starts[j], starts[j + 1]):
                i, a, change = columns[k], values[k], 0.0
                for s in range(SHOTS):
                    off = r[s] - a * x[i, s]
                    on = off + a
                    change += (over - under) * (max(on, 0.0) - max(off, 0.0)) + a * (under + square * (on + off))
                costs[c, i] += change
        for s in range(SHOTS):
            if faults[s]:
                worth[c, s] = -np.inf
    return costs / SHOTS + linear, broken / SHOTS, residuals / SHOTS, worth
