"""A table of text, ready for any output format."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from math import inf, isnan
from typing import Any, NamedTuple

from slackfree.basics import digest

Frame = Any
"""A `pandas.DataFrame`."""

_SETTING = r"[a-z_]+=([a-z0-9_.-]+|True|False)"
_SIMPLE = re.compile(rf"[a-z0-9_]+|{_SETTING}(, {_SETTING})*")
LONGEST_PART = 80
_FLAGS = {
    "unproved": ("unproved", "the reference is only the best value known, so the true gap may be larger."),
    "mixed": ("bits + LP", "raw is the measured bits with their LP completion, for the controls too."),
}


class TableCell(NamedTuple):
    text: str
    bold: bool = False
    marks: str = ""
    """Shown after the text, and kept out of CSV so that numbers stay numbers."""


@dataclass(frozen=True)
class Table:
    name: str
    """Safe as a file name."""
    title: str
    headings: list[str]
    rows: list[list[TableCell]]
    note: str = ""
    text_columns: int = 1
    """How many leading columns hold names, which may be users' text, rather than figures."""
    detail: bool = False
    """The page shows it only on request."""

    def flagged(self, subjects: Iterable[Iterable[Any]]) -> "Table":
        """With a column that says which rows' gaps need care, if any do. Each row has its cells, or runs."""
        flags = [[flag for flag in _FLAGS if any(getattr(one, flag) for one in row)] for row in subjects]
        if not any(flags):
            return self
        rows = [
            [*row, TableCell(", ".join(_FLAGS[f][0] for f in own))] for row, own in zip(self.rows, flags, strict=True)
        ]
        notes = [": ".join(_FLAGS[flag]) for flag in _FLAGS if any(flag in own for own in flags)]
        return replace(self, headings=[*self.headings, "note"], rows=rows, note=" ".join([self.note, *notes]))


def cautions(cells: Sequence[Any]) -> list[str]:
    """The same as `Table.flagged` says, in sentences."""
    unproved = len({cell.label for cell in cells if cell.unproved})
    said = [f"The reference is unproved on {unproved} instance{'s' * (unproved > 1)}."] * bool(unproved)
    return said + ["For mixed models, raw means the measured bits with their LP completion."] * any(
        cell.mixed for cell in cells
    )


def file_name(*parts: str) -> str:
    """Letters, digits and dashes. `penalty=0.25` becomes `penalty-0p25`, and any other text its hash."""

    def safe(part: str) -> str:
        if not _SIMPLE.fullmatch(part) or len(part) > LONGEST_PART:
            return digest(part)[:6]
        return re.sub(r", |[=_]", "-", part.lower().replace(".", "p"))

    return "-".join(map(safe, filter(None, parts)))


def entries(*texts: object) -> list[TableCell]:
    return [TableCell(str(text)) for text in texts]


def number(value: float, form: str = ".2f") -> str:
    return "" if isnan(value) else "not seen" if value == inf else format(value, "z" + form)


def census(frame: Frame) -> str:
    counts = ", ".join(f"{count:,} {status.replace('_', ' ')}" for status, count in frame.status.value_counts().items())
    return f"{len(frame):,} run{'s' * (len(frame) != 1)}: {counts}"
