"""Driving many runs through their tasks, a bounded number at a time."""

from collections import OrderedDict
from collections.abc import Generator, Iterable, Iterator
from copy import copy
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any, Protocol

from prefect import Task

from slackfree.basics import sentence
from slackfree.orders.planned import Planned
from slackfree.pipeline import Record, Run
from slackfree_tasks import stages
from slackfree_tasks.cache import StoreCache, kept_in
from slackfree_tasks.job import Job

Steps = Generator[Any, None, Record]
"""One run's progress. It yields each future that it must wait for, and returns the record."""


class Till(Protocol):
    """Where runs on a paid backend get their shots."""

    def takes_rounds(self, job: Job) -> bool:
        """If so, it gives the job its progress so far."""

    def buy(self, job: Job, record: Record, upstream: Any) -> Record: ...

    def buy_round(self, job: Job, planned: Planned) -> Record: ...


class FanOut:
    """A task is submitted only when its inputs are ready, so no worker ever sits waiting for another."""

    def __init__(self, runner: Any, window: int, cache: StoreCache | None, till: Till | None) -> None:
        self.runner, self.window, self.till = runner, window, till
        cached = (stages.find_reference, stages.optimise_dual, stages.train_circuit, stages.train_round)
        self.reference, self.dual, self.train, self.round = (kept_in(cache, task) for task in cached)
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
            if run.in_rounds and not run.backend.paid:
                yield reference
                job.reference = reference.result()
                rounds = self._submit(stages.run_all_rounds, job, [*before, reference])
                yield rounds
                record: Record = rounds.result()
                return record
            till = self.till if self.till and self.till.takes_rounds(job) else None
            key, task = (job.round_id, self.round) if till else (run.training_id, self.train)
            training = self._shared(key, task, job, before)
            yield training
            yield reference
            job.reference = reference.result()
            if till:
                return till.buy_round(job, training.result())
            job.trained = training.result()
            if _cheaper_than_a_task(run):
                record = stages.sample_and_score.fn(job)
            else:
                scoring = self._submit(stages.sample_and_score, job, [training, reference])
                yield scoring
                record = scoring.result()
            return self.till.buy(job, record, training) if self.till and record.result.status == "pending" else record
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
    settings = run.settings
    work = settings.shots * (run.problem.variables + run.problem.model.rows.matrix.nnz)
    return (settings.backend == "local" or run.backend.paid) and settings.solver != "qaoa" and work <= 1_000_000
