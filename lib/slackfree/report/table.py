"""A table of text, ready for any output format."""

from dataclasses import dataclass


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
