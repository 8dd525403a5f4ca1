"""Driving many runs through their tasks, a bounded number at a time."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Generator, Iterable, Iterator
from copy import copy
from itertools import islice
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any

from prefect import Task

from slackfree.basics import sentence
from slackfree.pipeline import Record, Run
from slackfree_tasks import stages
from slackfree_tasks.cache import StoreCache, kept_in
from slackfree_tasks.job import Job

if TYPE_CHECKING:
    from slackfree_flows.purchasing import Purchasing

SMALL_WORK = 1_000_000
"""Shots times coefficients. Scoring this much takes about as long as starting a task."""

Steps = Generator[Any, None, Record]
"""One run's progress. It yields each future that it must wait for, and returns the record."""


class FanOut:
    """A task is submitted only when its inputs are ready, so no worker ever sits waiting for another."""

    def __init__(self, runner: Any, window: int, cache: StoreCache | None, purchasing: Purchasing | None) -> None:
        self.runner, self.window, self.purchasing = runner, window, purchasing
        self.reference = kept_in(cache, stages.find_reference)
        self.dual = kept_in(cache, stages.optimise_dual)
        self.train = kept_in(cache, stages.train_round)
        self.recent: OrderedDict[str | None, Any] = OrderedDict()

    def records(self, runs: Iterable[Run]) -> Iterator[Record | None]:
        """Each run's record as it finishes, and None for each second in which none did."""
        ready: SimpleQueue[Steps] = SimpleQueue()
        waiting, active = iter(runs), 0
        while True:
            for run in islice(waiting, self.window - active):
                ready.put(self._steps(run))
                active += 1
            if not active:
                return
            try:
                steps = ready.get(timeout=1)
                next(steps).add_done_callback(lambda _, steps=steps: ready.put(steps))
            except Empty:
                yield None
            except StopIteration as finished:
                active -= 1
                yield finished.value

    def _steps(self, run: Run) -> Steps:
        try:
            job, before = Job(run), []
            reference = self._shared(run.reference_id, self.reference, job, [])
            if run.dual_id:
                before = [self._shared(run.dual_id, self.dual, job, [])]
                yield before[0]
                job.dual = before[0].result()

            training = self._shared(job.round_id, self.train, job, before)
            yield training
            yield reference
            job.checkpoint, job.reference = training.result(), reference.result()

            if self.purchasing and run.backend.paid:
                return self.purchasing.place(job, training)
            if _cheaper_than_a_task(run):
                return stages.finish_run.fn(job)
            finishing = self._submit(stages.finish_run, job, [training, reference])
            yield finishing
            record: Record = finishing.result()
            return record
        except Exception as error:
            return Record(run.result("failed", error=sentence(error)))

    def _shared(self, key: str, task: Task[Any, Any], job: Job, upstream: list[Any]) -> Any:
        """Runs under way together share a future; later ones find the result in the cache."""
        if key not in self.recent:
            self.recent[key] = self._submit(task, job, upstream)
        self.recent.move_to_end(key)
        if len(self.recent) > 4 * self.window:
            self.recent.popitem(last=False)
        return self.recent[key]

    def _submit(self, task: Task[Any, Any], job: Job, upstream: list[Any]) -> Any:
        """`upstream` has already finished, and only draws the edges of the UI's graph."""
        return self.runner.submit(task, {"job": copy(job)}, wait_for=upstream)


def _cheaper_than_a_task(run: Run) -> bool:
    """Sampling a small chain on the engine and scoring it takes less time than sending it to a worker."""
    if run.in_rounds or run.settings.backend != "local" or not run.solver.quick_to_sample:
        return False
    return bool(run.settings.shots * (run.problem.variables + run.problem.model.rows.matrix.nnz) <= SMALL_WORK)
