"""A quadratic cost of continuous variables must be convex, or no cut would bound it and no solver complete it."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import eigh
from scipy.sparse.csgraph import connected_components

from slackfree.basics import Mask, Sparse
from slackfree.problems.checks import MAX_COUPLED, Unsuitable, tidy

ROUNDING = 1e-12
"""An eigenvalue this share of the matrix's size below zero is rounding, as in a covariance of low rank."""


def check_convex(cost: Sparse, continuous: Mask, names: Sequence[str]) -> None:
    """Of `xᵀ cost x`, which is minimised."""
    columns = np.flatnonzero(continuous)
    curvature = tidy((cost + cost.T)[columns][:, columns])
    if not curvature.nnz:
        return
    _, blocks = connected_components(curvature, directed=False)
    # By Gershgorin's theorem, a block whose diagonal outweighs the rest of each row is convex.
    doubtful = 2 * curvature.diagonal() < abs(curvature).sum(axis=1)
    for block in np.unique(blocks[doubtful]):
        members = np.flatnonzero(blocks == block)
        if len(members) > MAX_COUPLED:
            cause = f"The objective couples {len(members):,} continuous variables, past the limit of {MAX_COUPLED:,}."
            raise Unsuitable(cause, int(columns[members[0]]))
        dense = curvature[members][:, members].toarray()
        (least,), direction = eigh(dense, subset_by_index=(0, 0))
        if least < -ROUNDING * np.linalg.norm(dense):
            column = int(columns[members[np.abs(direction).argmax()]])
            raise Unsuitable(
                f"The quadratic cost of the continuous variables is not convex: it has the eigenvalue {least / 2:.3g}, "
                f"chiefly along {names[column]!r}. A minimum needs a convex objective, and a maximum a concave one.",
                column,
            )
