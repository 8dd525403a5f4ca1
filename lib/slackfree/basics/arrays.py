"""The array types that the stages pass to each other."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Vector: TypeAlias = NDArray[np.float64]
Matrix: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]
Bits: TypeAlias = NDArray[np.uint8]
"""Zeros and ones: one solution `(variables,)`, or a row for each shot `(shots, variables)`."""
Fixing: TypeAlias = NDArray[np.int8]
"""For each variable 0, 1 or `FREE`."""
Sparse: TypeAlias = Any
"""A `scipy.sparse.csr_array`."""
Unpacked: TypeAlias = tuple[Indices, Indices, Vector]
"""A compressed matrix's starts, indices and values, as a kernel takes them."""

FREE = -1


def unpacked(matrix: Sparse) -> Unpacked:
    return matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), np.asarray(matrix.data, dtype=np.float64)


def tally(shots: Bits) -> tuple[Bits, Indices]:
    """The distinct shots, most frequent first, and their counts."""
    if not shots.shape[1]:
        return shots[:1], np.array([len(shots)])
    packed = np.ascontiguousarray(np.packbits(shots, axis=1))
    _, first, counts = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_index=True, return_counts=True)
    order = np.argsort(-counts, kind="stable")
    return shots[first[order]], counts[order]
