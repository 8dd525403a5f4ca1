"""The conventional encoding: slack bits turn each inequality into an equality, which is squared."""

from inspect import getattr_static, isfunction
from typing import cast

import numpy as np

from slackfree.basics import Mask
from slackfree.encode.baselines import conflict_weights
from slackfree.encode.energy import Energy
from slackfree.problems import Model, Problem
from slackfree.problems.integers import with_slack


def slack(problem: Problem, factor: float) -> Energy:
    """A problem of the user's own may have a method `slack_energy`, where `slack_form` cannot express its energy."""
    own = getattr_static(problem, "slack_energy", None)
    return cast(Energy, own(problem, factor)) if isfunction(own) else squared_equalities(problem, factor)


def squared_equalities(problem: Problem, penalty: float) -> Energy:
    """Of the problem's own form if it has one, and otherwise of its model with slack bits."""
    if (own_form := problem.slack_form()) is None:
        return with_slack_bits(problem.model, problem.needs_slack, penalty)
    equalities, weights = own_form
    return Energy.of(equalities, squares=penalty * weights)


def with_slack_bits(model: Model, wanted: Mask, factor: float) -> Energy:
    """The weight exceeds all that the objective can gain, so the ground state is the optimum."""
    rows, widened = model.rows, with_slack(model.rows, wanted)
    qubits = widened.matrix.shape[1]
    pairs = model.pairs.copy()
    pairs.resize((qubits, qubits))
    squares = factor * (1 + model.stakes.sum()) / rows.steps**2
    # "At most one" needs no slack: Σ x_i x_j = (r + r²) / 2. Alone, such rows need only a small weight.
    pairwise = ~widened.equal
    if pairwise.all():
        squares = factor * conflict_weights(model) / 2
    padded = Model(np.pad(model.profits, (0, qubits - len(model.profits))), widened, pairs, model.constant)
    return Energy.of(padded, prices=squares * pairwise, squares=squares)
