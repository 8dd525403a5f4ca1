"""The chapters that open a report, in their order."""

from collections.abc import Sequence

from slackfree.report.statistics.sweeps import Sweep
from slackfree.report.story.answer import answer_chapter
from slackfree.report.story.chapter import Chapter
from slackfree.report.story.duals import duals_chapter
from slackfree.report.story.quality import quality_chapter
from slackfree.report.story.qubits import qubits_chapter
from slackfree.report.story.search import search_chapter
from slackfree.report.story.sweep import sweep_chapter
from slackfree.report.table import Frame
from slackfree.report.tables.comparison import Comparison
from slackfree.report.tables.overview import Standing
from slackfree.store import Store

MOST_SWEEPS = 12
"""Further ones have only their tables."""


def story_of(
    stores: Sequence[Store], frame: Frame, compared: list[Comparison], standings: list[Standing], swept: list[Sweep]
) -> list[Chapter]:
    """A sweep comes first, since it is what its grid asked."""
    chapters = [
        *map(sweep_chapter, swept[:MOST_SWEEPS]),
        qubits_chapter(compared),
        quality_chapter(standings),
        duals_chapter(stores, compared),
        search_chapter(stores, standings),
        answer_chapter(stores, frame),
    ]
    return [chapter for chapter in chapters if chapter]
