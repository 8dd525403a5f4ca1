"""Costs that are the largest of several linear terms."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from slackfree.basics import FREE, Bits, Fixing, Indices, Mask, Matrix, Sparse, Vector


@dataclass(frozen=True, eq=False)
class Peaks:
    """`Σ_g max {slopes[k]·x + offsets[k] : groups[k] = g}`. The terms of a group are adjacent."""

    slopes: Sparse
    offsets: Vector
    groups: Indices

    def __len__(self) -> int:
        return len(self.offsets)

    def __getitem__(self, keep: Mask | Indices) -> Peaks:
        return Peaks(self.slopes[keep], self.offsets[keep], self.groups[keep])

    def __add__(self, other: Peaks) -> Peaks:
        groups = np.append(self.groups, other.groups)
        slopes = sparse.vstack([self.slopes, other.slopes], format="csr")
        return Peaks(slopes, np.append(self.offsets, other.offsets), groups)[np.argsort(groups, kind="stable")]

    @cached_property
    def starts(self) -> Indices:
        """Where each group begins."""
        return np.flatnonzero(np.diff(self.groups, prepend=-1))

    def terms(self, shots: Bits | Matrix) -> Matrix:
        return np.asarray((self.slopes @ shots.T).T + self.offsets)

    def by_group(self, shots: Bits | Matrix) -> Matrix:
        return np.maximum.reduceat(self.terms(shots), self.starts, axis=1)

    def __call__(self, shots: Bits | Matrix) -> Vector:
        return np.asarray(self.by_group(shots).sum(axis=1))

    def restricted(self, fixing: Fixing) -> Peaks:
        """The same costs over the free variables alone, without the terms that can no longer be the largest."""
        rest = Peaks(self.slopes[:, fixing == FREE], self.offsets + self.slopes @ (fixing == 1), self.groups)
        return rest.pruned()

    def pruned(self) -> Peaks:
        """Without the terms whose most, over all bits, is no more than another's least."""
        least, most = (self.offsets + part.sum(axis=1) for part in (self.slopes.minimum(0), self.slopes.maximum(0)))
        floor = np.lexsort((-most, -least, self.groups))[self.starts]
        keep = most > np.repeat(least[floor], np.diff(self.starts, append=len(self)))
        keep[floor] = True
        return self[keep]
