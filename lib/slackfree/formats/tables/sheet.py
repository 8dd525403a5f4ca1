"""The cells of a CSV file, however a spreadsheet saved it."""

import csv
import re
from dataclasses import dataclass, field

import numpy as np

from slackfree.basics import Matrix
from slackfree.formats.tables.separators import is_number, plain_numbers
from slackfree.formats.text.source import Source, quoted

NAME_HEADINGS = ("item", "items", "name", "id", "label", "city", "node", "")
Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Sheet:
    source: Source
    delimiter: str
    rows: list[Row]
    used: set[int] = field(default_factory=set)
    """The columns that have been read."""

    def numbers(self, rows: list[Row], columns: list[int], what: str) -> Matrix:
        self.used.update(columns)
        cells = [(line, cells[column]) for line, cells in rows for column in columns]
        plain = plain_numbers(self.source, cells, self.delimiter)
        values = [self.source.number(word, line, what) for (line, _), word in zip(cells, plain, strict=True)]
        return np.array(values).reshape(len(rows), len(columns))

    def labels(self, rows: list[Row], column: int | None) -> tuple[int | str, ...]:
        if column is None:
            return ()
        self.used.add(column)
        seen: set[str] = set()
        for line, cells in rows:
            if cells[column] in seen or not cells[column]:
                raise self.source.error(line, f"the name {quoted(cells[column])} is empty or used twice.")
            seen.add(cells[column])
        return typed_labels([cells[column] for _, cells in rows])


def typed_labels(names: list[str]) -> tuple[int | str, ...]:
    return tuple(map(int, names)) if all(re.fullmatch("0|[1-9][0-9]{0,17}", name) for name in names) else tuple(names)


def delimiter_of(source: Source) -> str | None:
    """The separator that most lines hold. Semicolons and tabs outrank commas, which may be decimal marks."""
    if source.worksheet:
        return ","
    lines = [line for line in source.lines[:200] if line.strip() and not line.lstrip().startswith("#")]
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?', lines[0].strip(" "), re.IGNORECASE)):
        return declared[1]
    return next((mark for mark in ";\t|," if 2 * sum(mark in line for line in lines) >= max(len(lines), 1)), None)


def read_sheet(source: Source) -> Sheet:
    delimiter = delimiter_of(source) or ","
    reader = csv.reader((f"{line}\n" for line in source.lines), delimiter=delimiter, skipinitialspace=delimiter != "\t")
    try:
        rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise source.error(reader.line_num, f"this is not valid CSV ({error}).") from None
    # A title or a note fills one cell. A comment starts with # and holds no number.
    rows = [row for row in rows if any(row[1]) and not (row[1][0].startswith("# ") and not any(map(is_number, row[1])))]
    while rows and sum(map(bool, rows[0][1])) < 2:
        rows.pop(0)
    if len(rows) < 2:
        raise source.error(1, "expected a table with a header and at least one row.")
    width = max(len(cells) for _, cells in rows)
    if width * len(rows) > 20 * sum(len(cells) for _, cells in rows):
        raise source.error(max(rows, key=lambda row: len(row[1]))[0], "this row is far longer than the others.")
    rows = [(line, cells + [""] * (width - len(cells))) for line, cells in rows]
    used = [column for column in range(width) if any(cells[column] for _, cells in rows)]
    return Sheet(source, delimiter, [(line, [cells[column] for column in used]) for line, cells in rows])


def heading_key(heading: str) -> str:
    """A heading without its case, or a unit in brackets."""
    return re.split(r"[(\[]", heading, maxsplit=1)[0].rstrip().strip(" :").lower()


def name_column(keys: list[str], taken: list[int], body: list[Row]) -> int | None:
    free = [column for column in range(len(keys)) if column not in taken]
    worded = [c for c in free if not any(is_number(cells[c]) for _, cells in body)]
    headed = [c for c in free if keys[c] in NAME_HEADINGS]
    return next(iter([c for c in headed if c in worded] or headed or worded), None)
