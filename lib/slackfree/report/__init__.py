"""Tables, figures and a page from stored rows. Nothing is recomputed.

A name is imported when it is first used, so that workers wait for neither pandas nor Matplotlib.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from slackfree.report.assembly import Report, assemble
    from slackfree.report.files import data_url, write_report
    from slackfree.report.markup import markdown_text
    from slackfree.report.stamp import is_current, shows
    from slackfree.report.statistics.cells import summarise
    from slackfree.report.statistics.frame import Filters, load
    from slackfree.report.table import Frame, census
    from slackfree.report.tables.comparison import comparisons
    from slackfree.report.terminal import show, show_report

__all__ = [
    "Filters", "Frame", "Report", "assemble", "census", "comparisons", "data_url", "is_current", "load",
    "markdown_text", "show", "show_report", "shows", "summarise", "write_report",
]  # fmt: skip
_LIGHTEST_FIRST = (
    "table", "markup", "statistics.frame", "stamp", "statistics.cells", "tables.comparison", "terminal", "assembly",
    "files",
)  # fmt: skip


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(name)
    modules = (vars(import_module(f"{__name__}.{module}")) for module in _LIGHTEST_FIRST)
    return next(names[name] for names in modules if name in names)
