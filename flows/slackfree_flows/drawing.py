"""Drawing each problem's part of the report as soon as its runs are stored, while the workers go on to the next."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

from slackfree import report as reporting
from slackfree.pipeline import Record
from slackfree.plan import Work

if TYPE_CHECKING:
    from slackfree.report.assembly import Drawn

MOST_KEPT = 50
"""Instances of a plan that the store keeps, for a picture of an answer."""


class Drawing:
    def __init__(self, work: Work) -> None:
        self.store = work.store
        self.left = Counter(work.plan.kinds.get(run_id) for run_id in work.unfinished)
        self.drawn: Drawn = {}
        self.has_begun = False
        if work.unfinished:
            for problem in dict.fromkeys(each.problem for each in work.plan.instances[:MOST_KEPT]):
                self.store.problems.keep(problem)

    def note(self, records: list[Record]) -> None:
        """They are stored. The last problem waits for the whole report."""
        from slackfree.report.assembly import part_on
        from slackfree.report.figures.canvas import styled

        if not self.has_begun:
            # Matplotlib and its font then load while the workers compute, and not after.
            with styled():
                self.has_begun = True
        ended = Counter(record.result.problem for record in records if record.result.status != "pending")
        self.left.subtract(ended)
        for kind in ended:
            if self.left[kind] == 0 and self.left.total() > 0:
                part_on(kind, [self.store], reporting.load([self.store]), drawn=self.drawn)
