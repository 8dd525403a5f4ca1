"""A second thread that plans rounds too. The annealer and HiGHS do their work without Python's lock."""

import os
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context

from slackfree.rounds.progress import Progress, Round
from slackfree.rounds.search import Search


class Lookahead:
    """Its rounds were planned a little earlier, and their shots are judged at the point as it is by then.

    Which round comes when depends on timing, so it serves only runs with a time limit.
    """

    def __init__(self, search: Search, pool: ThreadPoolExecutor) -> None:
        self.search, self.pool = search, pool
        self.ahead: Future[Round] | None = None

    def plan(self, progress: Progress) -> Round:
        finished = self.ahead if self.ahead and self.ahead.done() else None
        if finished or self.ahead is None:
            self.ahead = self.pool.submit(copy_context().run, self.search.plan, progress, aside=True)
        return self.search.brought_to(finished.result(), progress) if finished else self.search.plan(progress)


def has_second_core() -> bool:
    return (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1) > 1
