"""The BOUNDS section of an MPS file."""

from collections.abc import Mapping

import numpy as np

from slackfree.basics import Indices, Mask, Vector
from slackfree.formats.mps.entries import Entries
from slackfree.formats.program import bound, lower_for_negative_upper
from slackfree.formats.text.source import Source, quoted

_KEPT, _GIVEN = np.nan, 0.5
_INTEGER, _SEMI = 1, 2
# For each kind: its lower and upper bound, and its marks.
_KINDS = {
    "UP": (_KEPT, _GIVEN, 0), "LO": (_GIVEN, _KEPT, 0), "FX": (_GIVEN, _GIVEN, 0), "UI": (_KEPT, _GIVEN, 1),
    "LI": (_GIVEN, _KEPT, 1), "FR": (-np.inf, np.inf, 0), "MI": (-np.inf, _KEPT, 0), "PL": (_KEPT, np.inf, 0),
    "BV": (0.0, 1.0, 1), "SC": (_KEPT, _GIVEN, _SEMI), "SI": (_KEPT, _GIVEN, _SEMI | _INTEGER),
}  # fmt: skip
_INDEX = {
    a + b: k for k, kind in enumerate(_KINDS) for a in (kind[0], kind[0].lower()) for b in (kind[1], kind[1].lower())
}


def bound_entries(entries: Entries, columns: Mapping[str, int]) -> tuple[Indices, Vector, Vector, Indices, Indices]:
    """Each entry's variable, its bounds or NaN, its marks, and its line."""
    counts = entries.counts
    entries.require((counts >= 2) & (counts <= 4), "BOUNDS")
    kinds = entries.found(0, _INDEX)
    lower, upper, marks = np.array(list(_KINDS.values()))[kinds].T
    valued = (lower == _GIVEN) | (upper == _GIVEN)
    for k in np.flatnonzero((kinds < 0) | (valued & (counts < 3))).tolist():
        raise entries.error(k, f"expected a supported bound and its value, found {quoted(entries.word(0)[k])}.")
    offsets, values = np.where(valued, counts - 2, np.minimum(counts - 1, 2)), np.zeros(len(entries))
    found = entries.found(offsets, columns)
    if (found < 0).any():
        found = entries.indices(np.where((found < 0) & ~valued, 1, offsets), columns, "variable", "COLUMNS")
    values[valued] = entries[valued].numbers(counts[valued] - 1, bound)
    lower, upper = (np.where(side == _GIVEN, values, side) for side in (lower, upper))
    # By the format's convention, a semi-continuous bound of zero is none.
    upper[(marks >= _SEMI) & (upper == 0)] = np.inf
    return found, lower, upper, marks.astype(np.int64), entries.lines


def settled_bounds(
    source: Source,
    names: tuple[str, ...],
    integer: Mask,
    columns: Indices,
    lowers: Vector,
    uppers: Vector,
    marks: Indices,
    lines: Indices,
) -> tuple[Vector, Vector, Mask, Mask]:
    """The bounds, the integers and the semi-continuous variables. A later entry replaces an earlier one."""
    lower, upper, line = np.full(len(names), np.nan), np.full(len(names), np.inf), np.zeros(len(names), dtype=np.int64)
    for side, given in ((lower, lowers), (upper, uppers)):
        side[columns[~np.isnan(given)]] = given[~np.isnan(given)]
    line[columns], integer[columns[marks & _INTEGER > 0]] = lines, True
    # By the format's convention, an integer with no bound at all is binary.
    upper[integer & (line == 0)] = 1.0
    for column in np.flatnonzero(np.isnan(lower) & (upper < 0)).tolist():
        lower[column] = lower_for_negative_upper(source, line[column], names[column])
    return (
        np.where(np.isnan(lower), 0.0, lower),
        upper,
        integer,
        np.isin(np.arange(len(names)), columns[marks & _SEMI > 0]),
    )
