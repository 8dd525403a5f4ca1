"""A table of text, ready for any output format."""

from dataclasses import dataclass
from typing import Any

Frame = Any
"""A `pandas.DataFrame`."""


@dataclass(frozen=True)
class Entry:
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
    rows: list[list[Entry]]
    note: str = ""
    text_columns: int = 1
    """How many leading columns hold names, which may be users' text, rather than figures."""


def census(frame: Frame) -> str:
    counts = ", ".join(f"{count:,} {status.replace('_', ' ')}" for status, count in frame.status.value_counts().items())
    return f"{len(frame):,} run{'s' * (len(frame) != 1)}: {counts}"
