"""The BOUNDS section of an MPS file."""

from collections.abc import Mapping

import numpy as np

from slackfree.basics import Indices, Mask, Vector
from slackfree.formats.mps.entries import Entries
from slackfree.formats.program import bound, lower_for_negative_upper
from slackfree.formats.text.source import Source, quoted

_KEPT, _GIVEN = np.nan, 0.5
# For each kind: its lower and upper bound, and whether it makes the variable an integer.
_KINDS = {
    "UP": (_KEPT, _GIVEN, 0), "LO": (_GIVEN, _KEPT, 0), "FX": (_GIVEN, _GIVEN, 0), "UI": (_KEPT, _GIVEN, 1),
    "LI": (_GIVEN, _KEPT, 1), "FR": (-np.inf, np.inf, 0), "MI": (-np.inf, _KEPT, 0), "PL": (_KEPT, np.inf, 0),
    "BV": (0.0, 1.0, 1),
}  # fmt: skip
_INDEX = {
    a + b: k for k, kind in enumerate(_KINDS) for a in (kind[0], kind[0].lower()) for b in (kind[1], kind[1].lower())
}


def bound_entries(entries: Entries, columns: Mapping[str, int]) -> tuple[Indices, Vector, Vector, Mask, Indices]:
    """Each entry's variable, its bounds or NaN, whether it marks an integer, and its line."""
    counts = entries.counts
    entries.require((counts >= 2) & (counts <= 4), "BOUNDS")
    kinds = entries.found(0, _INDEX)
    lower, upper, integer = np.array(list(_KINDS.values()))[kinds].T
    valued = (lower == _GIVEN) | (upper == _GIVEN)
    for k in np.flatnonzero((kinds < 0) | (valued & (counts < 3))).tolist():
        if (kind := entries.word(0)[k]).upper() in ("SC", "SI"):
            raise entries.error(k, "semi-continuous variables are not supported; write each with a binary switch.")
        raise entries.error(k, f"expected a supported bound and its value, found {quoted(kind)}.")
    offsets, values = np.where(valued, counts - 2, np.minimum(counts - 1, 2)), np.zeros(len(entries))
    found = entries.found(offsets, columns)
    if (found < 0).any():
        found = entries.indices(np.where((found < 0) & ~valued, 1, offsets), columns, "variable", "COLUMNS")
    values[valued] = entries[valued].numbers(counts[valued] - 1, bound)
    lower, upper = (np.where(side == _GIVEN, values, side) for side in (lower, upper))
    return found, lower, upper, integer == 1, entries.lines


def settled_bounds(
    source: Source,
    names: tuple[str, ...],
    integer: Mask,
    columns: Indices,
    lowers: Vector,
    uppers: Vector,
    marks: Mask,
    lines: Indices,
) -> tuple[Vector, Vector, Mask]:
    """A later entry replaces an earlier one."""
    lower, upper, line = np.full(len(names), np.nan), np.full(len(names), np.inf), np.zeros(len(names), dtype=np.int64)
    for side, given in ((lower, lowers), (upper, uppers)):
        side[columns[~np.isnan(given)]] = given[~np.isnan(given)]
    line[columns], integer[columns[marks == 1]] = lines, True
    # By the format's convention, an integer with no bound at all is binary.
    upper[integer & (line == 0)] = 1.0
    for column in np.flatnonzero(np.isnan(lower) & (upper < 0)).tolist():
        lower[column] = lower_for_negative_upper(source, line[column], names[column])
    return np.where(np.isnan(lower), 0.0, lower), upper, integer
