"""Drawing each problem's part of the report as soon as its runs are stored, while the workers go on to the next."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

from slackfree import report as reporting
from slackfree.pipeline import Record
from slackfree.plan import Work
from slackfree_flows.recorder import Recorder

if TYPE_CHECKING:
    from slackfree.report.assembly import Drawn

MOST_KEPT = 50
"""Instances of a plan that the store keeps, for a picture of an answer."""


class Drawing:
    def __init__(self, work: Work, recorder: Recorder) -> None:
        self.store, self.recorder = work.store, recorder
        self.left = Counter(work.plan.kinds.get(run_id) for run_id in work.unfinished)
        self.drawn: Drawn = {}
        if work.unfinished:
            for problem in dict.fromkeys(problem for problem, _, _ in work.plan.entries[:MOST_KEPT]):
                self.store.problems.keep(problem)

    def note(self, record: Record) -> None:
        """The last problem waits for the whole report."""
        kind = record.result.problem
        if record.result.status == "pending":
            return
        self.left[kind] -= 1
        if self.left[kind] == 0 and self.left.total() > 0:
            from slackfree.report.assembly import part_on

            self.recorder.flush()
            part_on(kind, [self.store], reporting.load([self.store]), drawn=self.drawn)
