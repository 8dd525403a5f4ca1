"""Rows of two that say "at most one", as couplings. The annealer then needs no feedback, and a sweep is far quicker."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from slackfree.basics import Mask
from slackfree.encode import Energy, conflict_weights
from slackfree.problems import Model


def conflict_rows(model: Model) -> Mask:
    return np.asarray(model.rows.packing & (np.diff(model.rows.matrix.indptr) == 2))


def with_conflicts_as_couplings(energy: Energy, penalty: float = 1.0) -> Energy:
    """Each such row gives way to a product, which costs more than either of its variables can earn."""
    model, conflicts = energy.model, conflict_rows(energy.model)
    ends = np.sort(model.rows.matrix[conflicts].indices.reshape(-1, 2), axis=1)
    costs = sparse.csr_array((penalty * conflict_weights(model)[conflicts], tuple(ends.T)), model.pairs.shape)
    energy = energy.with_rows(~conflicts)
    return replace(energy, model=replace(energy.model, pairs=model.pairs - costs))
