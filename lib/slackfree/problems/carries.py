"""Rows of large whole numbers, written digit by digit with carries, so that a MIP solver's tolerances hide no unit.

With `a = BASE * high + low`, the row `a·x <= b` holds just if, for some whole carry `k`, both
`low·x - BASE * k <= b_low` and `high·x + k <= b_high` do. The same goes for an equality.
"""

import numpy as np
from scipy import sparse

from slackfree.basics import Mask
from slackfree.problems.checks import tidy
from slackfree.problems.model import Rows

BASE = 1024
"""Times HiGHS's tolerance on a whole number, and the terms of a long row, this is still far below 1."""
LARGE = 1e4
"""A row with no larger coefficient is as safe, and is quicker as it stands."""


def with_carries(rows: Rows, whole: Mask) -> Rows:
    """The same points, over further columns that must be whole and have no bounds. `whole` marks the given ones."""
    while (large := _is_large_and_whole(rows, whole)).any():
        split, carries = rows[large], sparse.eye_array(int(large.sum()), format="csr")
        high, high_limits = tidy((split.matrix / BASE).rint()), np.rint(split.limits / BASE)
        low, low_limits = split.matrix - BASE * high, split.limits - BASE * high_limits

        others = rows[~large]
        matrix = sparse.block_array([[others.matrix, None], [low, -BASE * carries], [high, carries]], format="csr")
        limits = np.concatenate([others.limits, low_limits, high_limits])
        rows = Rows(tidy(matrix), limits, np.concatenate([others.equal, split.equal, split.equal]))
        whole = np.pad(whole, (0, len(split)), constant_values=True)
    return rows


def _is_large_and_whole(rows: Rows, whole: Mask) -> Mask:
    terms = rows.matrix.tocoo()
    is_fraction = (terms.data != terms.data.round()) | ~whole[terms.col]
    return np.asarray((rows.widest > LARGE) & (np.bincount(terms.row, is_fraction, len(rows)) == 0))
