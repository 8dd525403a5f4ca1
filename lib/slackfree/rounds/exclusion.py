"""Rows that rule out known solutions. They go by the user's own decisions, which other bits may spell too."""

import numpy as np

from slackfree.basics import Bits, Indices, Sparse
from slackfree.problems import Rows
from slackfree.problems.integers import expansion, written


def rows_against(known: Bits, digits: Sparse) -> Rows:
    """One for each solution, and one for each integer with two spellings, which allows only the usual one."""
    known, count = known.copy(), known.shape[1]
    usual = []
    for bits, span in _ambiguous(digits):
        sizes = np.array(expansion(span))
        known[:, bits] = [written(span, int(value)) for value in known[:, bits] @ sizes]
        # The last bit serves only for a value that the others cannot reach.
        row = np.zeros(count)
        row[bits[:-1]] = -sizes[:-1]
        row[bits[-1]] = sizes[:-1].sum() + 1 - sizes[-1]
        usual.append(row)

    is_shown = np.isin(np.arange(count), digits.indices)
    excluding = Rows.at_most(is_shown * (2.0 * known - 1), (is_shown * known).sum(axis=1) - 1.0)
    return excluding + Rows.at_most(np.array(usual), np.zeros(len(usual))) if usual else excluding


def _ambiguous(digits: Sparse) -> list[tuple[Indices, int]]:
    """The bits and the span of each integer that has more patterns of bits than values."""
    digits, found = digits.sorted_indices(), []
    for row in np.flatnonzero(np.diff(digits.indptr) > 1).tolist():
        own = slice(digits.indptr[row], digits.indptr[row + 1])
        sizes = (digits.data[own] / digits.data[own][0]).tolist()
        span = round(sum(sizes))
        if sizes == expansion(span) and span + 1 < 2 ** len(sizes):
            found.append((digits.indices[own], span))
    return found


def changing_one(point: Bits, digits: Sparse, random: np.random.Generator) -> Rows:
    """A row that moves one decision away from the point, for a solver that finds no way round the other rows."""
    values = digits @ point
    can_fall = values > digits.minimum(0).sum(axis=1)
    can_rise = values < digits.maximum(0).sum(axis=1)
    if not (can_fall | can_rise).any():
        return Rows.excluding(point)
    # In an assignment or a tour few are chosen, and to give up one of those costs least.
    falls = can_fall.any() and (not can_rise.any() or random.random() < 0.5)
    chosen = random.choice(np.flatnonzero(can_fall if falls else can_rise))
    row = digits[[chosen]].toarray() * (1 if falls else -1)
    row /= np.abs(row[row != 0]).min()
    return Rows.at_most(row, row @ point - 1)
