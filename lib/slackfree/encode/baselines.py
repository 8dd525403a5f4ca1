"""Encodings that use no multipliers."""

import numpy as np

from slackfree.basics import Vector
from slackfree.encode.energy import Energy
from slackfree.problems import Model, Problem


def conflict_weights(model: Model) -> Vector:
    """For each row, a little more than any one of its variables can earn."""
    pattern = model.rows.matrix.astype(bool).multiply(model.stakes)
    return np.asarray(1.2 * pattern.max(axis=1).toarray().ravel()) if pattern.nnz else np.zeros(len(model.rows))


def penalty(problem: Problem, factor: float) -> Energy:
    """`P·h²` with `h = b - a·x`. An average variable's worth of residual costs the row's best variable."""
    model = problem.model
    return Energy.of(model, squares=factor * conflict_weights(model) / model.rows.mean_coefficients**2)


def unbalanced(problem: Problem, factor: float) -> Energy:
    """`-λ₁h + λ₂h²` on inequalities, with its minimum half an average variable inside the limit."""
    model = problem.model
    squares = penalty(problem, factor).squares
    # A variable is priced by every row that holds it, so knapsack-like rows share the weight.
    general = ~model.rows.equal & ~model.rows.packing
    crowding = max(1.0, model.rows.matrix[general].nnz / max(len(model.profits), 1))
    squares = np.where(general, squares / crowding**2, squares)
    return Energy.of(model, prices=squares * model.rows.mean_coefficients * ~model.rows.equal, squares=squares)
