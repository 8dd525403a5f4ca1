"""The Benders cuts that a search keeps from round to round."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from slackfree.basics import Indices, Sparse, Vector

REFUTES = -1
"""The group of a feasibility cut: no completion exists where it is positive."""
MOST_CUTS, MOST_COEFFICIENTS = 800, 100_000
"""More would slow each flip by more than they spare in LPs, and swell a stored order."""


@dataclass(frozen=True, eq=False)
class Cuts:
    """Over all the bits, oldest first. Block `groups[k]` of the LP costs at least `slopes[k]·x + offsets[k]`."""

    slopes: Sparse
    offsets: Vector
    groups: Indices

    def __len__(self) -> int:
        return len(self.offsets)

    def after(self, earlier: Cuts | None) -> Cuts:
        """The latest of both."""
        parts = [self] if earlier is None else [earlier, self]
        slopes = sparse.vstack([part.slopes for part in parts], format="csr")
        offsets = np.concatenate([part.offsets for part in parts])
        groups = np.concatenate([part.groups for part in parts])
        return Cuts(slopes, offsets, groups).latest(MOST_CUTS)

    def latest(self, most: int) -> Cuts:
        first = max(len(self) - most, int(np.searchsorted(self.slopes.indptr, self.slopes.nnz - MOST_COEFFICIENTS)))
        return Cuts(self.slopes[first:], self.offsets[first:], self.groups[first:])
