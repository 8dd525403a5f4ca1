"""A second thread that plans rounds too. The annealer and HiGHS do their work without Python's lock."""

import os
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import replace

import numpy as np

from slackfree.basics import FREE
from slackfree.encode import QubitMap
from slackfree.rounds.progress import Round
from slackfree.rounds.search import Search, SearchProgress
from slackfree.strategy import Walk
from slackfree.strategy.landscape import fixing_of


class Lookahead:
    """Its rounds were planned a little earlier, and their shots are judged at the point as it is by then.

    Which round comes when depends on timing, so it serves only runs with a time limit.
    """

    def __init__(self, search: Search, pool: ThreadPoolExecutor) -> None:
        self.search, self.pool = search, pool
        self.ahead: Future[Round] | None = None

    @staticmethod
    def suits(search: Search) -> bool:
        """A user's own rules may have state that two threads would muddle."""
        settings, solver = search.settings, search.solver
        processors = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        is_safe = solver.thread_safe and solver.from_point(settings) and settings.strategy is None
        # A wide round's moves are all told from the one point at which it was planned.
        is_safe = is_safe and settings.circuits == 1
        return is_safe and settings.time_limit is not None and processors > 1

    def plan(self, progress: SearchProgress) -> Round:
        finished = self.ahead if self.ahead and self.ahead.done() else None
        if finished or self.ahead is None:
            self.ahead = self.pool.submit(copy_context().run, self.search.plan, progress, aside=True)
        return _brought_to(finished.result(), progress.walk) if finished else self.search.plan(progress)


def _brought_to(planned: Round, walk: Walk) -> Round:
    """The same circuit, with the other variables at a later point."""
    if planned.walk and planned.walk.returns_to is not None:
        walk = walk.at_best()
    trained = planned.trained
    fixing = fixing_of(walk.point, np.flatnonzero(trained.reduction.fixing == FREE))
    trained = replace(trained, reduction=replace(trained.reduction, fixing=fixing), qubit_map=QubitMap(fixing))
    return replace(planned, trained=trained, walk=walk)
