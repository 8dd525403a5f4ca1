"""The read stage: from users' files to problems."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from slackfree.registry import Registry

if TYPE_CHECKING:
    from slackfree.formats.source import Source
    from slackfree.problems.base import Problem

Reader = Callable[["Source"], "list[Problem]"]
"""Returns every problem in the text, or raises `source.error(line, cause)`."""

FORMATS: Registry[Reader] = Registry(
    "format",
    {
        "sac94": "slackfree.formats.knapsacks:sac94",
        "orlib": "slackfree.formats.knapsacks:orlib",
        "mknap2": "slackfree.formats.knapsacks:mknap2",
        "dimacs": "slackfree.formats.graphs:dimacs",
        "pace": "slackfree.formats.graphs:dimacs",
        "metis": "slackfree.formats.graphs:metis",
        "edgelist": "slackfree.formats.graphs:edge_list",
        "tsplib": "slackfree.formats.tsplib:tsplib",
        "csv": "slackfree.formats.spreadsheet:spreadsheet",
        "lp": "slackfree.formats.lp:lp",
        "mps": "slackfree.formats.mps:mps",
    },
)
