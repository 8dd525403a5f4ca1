"""The read stage: from users' files and built-in names to problems."""

from slackfree.basics.parts import FORMATS
from slackfree.formats.files import read, read_all, source_of
from slackfree.formats.generated.names import PAPER_CITIES, built_in, paper_tsp
from slackfree.formats.text.source import Reader, Source, load

__all__ = [
    "FORMATS",
    "PAPER_CITIES",
    "Reader",
    "Source",
    "built_in",
    "load",
    "paper_tsp",
    "read",
    "read_all",
    "source_of",
]
