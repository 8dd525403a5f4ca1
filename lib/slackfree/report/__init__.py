"""Tables, figures and a page from stored rows. Nothing is recomputed."""

from slackfree.report.assembly import Report, assemble, census
from slackfree.report.cells import summarise
from slackfree.report.comparison import comparisons
from slackfree.report.files import data_url, write_report
from slackfree.report.frame import Filters, Frame, load
from slackfree.report.markup import markdown_text
from slackfree.report.terminal import show

__all__ = [
    "Filters", "Frame", "Report", "assemble", "census", "comparisons", "data_url", "load", "markdown_text", "show",
    "summarise", "write_report",
]  # fmt: skip
