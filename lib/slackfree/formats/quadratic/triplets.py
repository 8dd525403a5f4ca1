"""Lines of `i j w`, as QUBOs and weighted graphs are listed, with spaces or as CSV."""

import re
from dataclasses import dataclass

import numpy as np

from slackfree.basics import Indices, Vector
from slackfree.formats.tables.separators import is_number
from slackfree.formats.tables.sheet import Row, delimiter_of, read_sheet, typed_labels
from slackfree.formats.text.numbers import below_title
from slackfree.formats.text.source import Source, quoted
from slackfree.problems import MAX_COEFFICIENTS, MAX_VARIABLES


@dataclass(frozen=True)
class Triplets:
    names: tuple[str, ...]
    ends: Indices
    """Two indices of `names` a line."""
    weights: Vector
    lines: list[int]


def rows_of(source: Source) -> list[Row]:
    """The cells of a table, or the words of each line. Decimal commas between spaces make no table."""
    start = [words for _, words in source.words()][-20:]
    spaced = all(len(words) > 1 and all(map(is_number, words)) for words in start)
    if not spaced and delimiter_of(source) not in (None, "\t"):
        return [(line, cells) for line, cells in read_sheet(source).rows if not cells[0].startswith(("#", "%"))]
    rows = list(source.words())
    return list(below_title(rows)) if 2 * sum(is_number(words[0]) for _, words in rows) > len(rows) else rows


def triplets_of(source: Source, rows: list[Row], default: str | None = None) -> Triplets:
    """Headings, or the counts `n m`, may come first. `default` is the weight of a line that gives none."""
    rows = [(line, [cell for cell in cells if cell]) for line, cells in rows]
    if rows and len(rows[0][1]) == 3 and not any(map(is_number, rows[0][1])):
        rows = rows[1:]
    if not rows:
        raise source.error(len(source.lines), "expected lines such as '1 2 -3.5', found none.")
    (start, first), count = rows[0], None
    if len(first) == 2 and all(map(is_number, first)) and (default is None or len(rows[-1][1]) == 3 or len(rows) == 1):
        count, rows = source.count(first[0], start, "the number of variables", MAX_VARIABLES, 1), rows[1:]
        if (stated := source.count(first[1], start, "the number of lines", MAX_COEFFICIENTS)) != len(rows):
            hint = " Is the file cut short?" * (len(rows) < stated)
            raise source.error(start, f"the header announces {stated:,} lines, but {len(rows):,} follow.{hint}")
    for line, words in rows:
        if len(words) != 3 and not (default and len(words) == 2 == len(rows[0][1])):
            raise source.error(line, f"expected two variables and a weight, found {quoted(' '.join(words))}.")
    weights = np.array([source.number([*words, default or ""][2], line, "a weight") for line, words in rows])
    # NumPy writes indices as 1.000000e+00.
    numeric = count or 2 * sum(is_number(words[0]) for _, words in rows) > len(rows)
    ends = [
        str(source.count(word, line, "an index", 1e15)) if numeric else word
        for line, words in rows
        for word in words[:2]
    ]
    labels = sorted(typed_labels(list(set(ends)))) if count is None else _numbered(source, rows, ends, count)
    index = {str(label): position for position, label in enumerate(labels)}
    places = np.array([index[end] for end in ends], dtype=np.int64).reshape(-1, 2)
    return Triplets(tuple(index), places, weights, [line for line, _ in rows])


def _numbered(source: Source, rows: list[Row], ends: list[str], count: int) -> range:
    """From 1, unless there is a variable 0."""
    labels = range(count) if "0" in ends else range(1, count + 1)
    for k, end in enumerate(ends):
        if int(end) not in labels:
            raise source.error(rows[k // 2][0], f"there is no {end}; the header announces {labels[0]} to {labels[-1]}.")
    return labels


def without_comments(source: Source) -> list[Row]:
    """The lines of a file in the manner of DIMACS, where `c` starts a comment."""
    return [(line, words) for line, words in source.words() if not re.fullmatch("[cC]", words[0])]
