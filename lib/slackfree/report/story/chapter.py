"""One picture of a story."""

from dataclasses import dataclass

from slackfree.report.figures.canvas import AnyPicture
from slackfree.report.table import Table


@dataclass(frozen=True)
class Chapter:
    heading: str
    sentence: str
    picture: AnyPicture
    table: Table | None = None
    """The figures that are drawn."""
