"""The conventional encoding: slack bits turn each inequality into an equality, which is squared."""

import numpy as np
from scipy import sparse

from slackfree.basics import Mask, Vector
from slackfree.encode.baselines import conflict_weights
from slackfree.encode.energy import Energy
from slackfree.problems import Model, Problem, Rows, slack_sizes


def slack(problem: Problem, factor: float) -> Energy:
    return problem.slack_energy(factor)


def squared_equalities(model: Model, wanted: Mask, own_form: tuple[Model, Vector] | None, factor: float) -> Energy:
    """Of the problem's own form if it has one, and otherwise of its model with slack bits on the `wanted` rows."""
    if own_form is None:
        return with_slack_bits(model, wanted, factor)
    equalities, weights = own_form
    return Energy.of(equalities, squares=factor * weights)


def with_slack_bits(model: Model, wanted: Mask, factor: float) -> Energy:
    """The weight exceeds all that the objective can gain, so the ground state is the optimum."""
    rows, sizes = model.rows, slack_sizes(model.rows, wanted)
    row_of = np.repeat(np.flatnonzero(wanted), [len(bits) for bits in sizes])
    added, qubits = len(row_of), len(model.profits) + len(row_of)
    slack = sparse.csr_array((np.concatenate([[], *sizes]), (row_of, np.arange(added))), (len(rows), added))
    pairs = model.pairs.copy()
    pairs.resize((qubits, qubits))
    widened = Rows(sparse.hstack([rows.matrix, slack], format="csr"), rows.limits, rows.equal | wanted)
    squares = factor * (1 + model.stakes.sum()) / rows.steps**2
    # "At most one" needs no slack: Σ x_i x_j = (r + r²) / 2. Alone, such rows need only a small weight.
    pairwise = ~widened.equal
    if pairwise.all():
        squares = factor * conflict_weights(model) / 2
    padded = Model(np.append(model.profits, np.zeros(added)), widened, pairs, model.constant)
    return Energy.of(padded, prices=squares * pairwise, squares=squares)
