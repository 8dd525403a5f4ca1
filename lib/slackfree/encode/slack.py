"""The conventional encoding: slack bits turn each inequality into an equality, which is squared."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from slackfree.arrays import Mask, Vector
from slackfree.problems.integers import expansion
from slackfree.problems.model import Model, Rows

if TYPE_CHECKING:
    from slackfree.encode.energy import Energy


def slack_sizes(rows: Rows, wanted: Mask) -> list[Vector]:
    """The value of each slack bit, for each wanted row. A whole capacity `c` takes `⌊log₂ c⌋ + 1`."""
    rows = rows[wanted]
    spans = zip(rows.limits - rows.lowest, rows.steps, strict=True)
    return [step * np.array(expansion(round(span / step)), dtype=np.float64) for span, step in spans]


def with_slack_bits(model: Model, wanted: Mask, factor: float) -> Energy:
    """The weight exceeds all that the objective can gain, so the ground state is the optimum."""
    from slackfree.encode.baselines import conflict_weights
    from slackfree.encode.energy import Energy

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
