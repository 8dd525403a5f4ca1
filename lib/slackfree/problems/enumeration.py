"""A linear or quadratic function at every point. Bit `i` of an index is `x[i]`."""

import numpy as np

from slackfree.basics import Bits, Indices, Sparse, Vector


def subset_sums(terms: Vector, start: float = 0.0, out: Vector | None = None) -> Vector:
    """`start + terms·x`"""
    sums = np.empty(1 << len(terms)) if out is None else out
    sums[0] = start
    for i, term in enumerate(terms):
        np.add(sums[: 1 << i], term, out=sums[1 << i : 2 << i])
    return sums


def quadratic_table(constant: float, linear: Vector, pairs: Sparse) -> Vector:
    """`constant + linear·x + xᵀ pairs x`, for strictly upper triangular `pairs`."""
    table = np.full(1 << len(linear), constant)
    for i, column in enumerate(pairs.toarray().T):
        upper = subset_sums(column[:i], linear[i], out=table[1 << i : 2 << i])
        upper += table[: 1 << i]
    return table


def to_bits(indices: Indices, qubits: int) -> Bits:
    return (indices[:, None] >> np.arange(qubits) & 1).astype(np.uint8)
