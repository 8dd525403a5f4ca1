"""A benchmark's dealings with its store's desk."""

from typing import Any

from slackfree.orders.desk import Desk
from slackfree.orders.planned import Planned
from slackfree.orders.rounds import opening, progress_of
from slackfree.pipeline import Record
from slackfree.plan import Work
from slackfree_flows.recorder import Recorder
from slackfree_tasks.job import Job
from slackfree_tasks.limits import PrefectLimits
from slackfree_tasks.submission import RoundTasks, submit_to_qpu


class DeskTill:
    def __init__(self, work: Work) -> None:
        self.work, self.quote, limits = work, work.quote, PrefectLimits(work.spending.rate, work.spending.in_flight)
        self.desk = Desk(work.store, limits, RoundTasks(work.store.folder.location))
        self.stored: set[str] = set()
        """Runs whose rows the desk has stored, and a rival may since have moved on."""
        for entry in self.quote.bought.values():
            self.desk.reopen(entry)

    def takes_rounds(self, job: Job) -> bool:
        if job.run.id in self.quote.rounds:
            job.progress = progress_of(self.desk.book.get(job.run.id))
        return job.run.id in self.quote.rounds

    def buy(self, job: Job, record: Record, upstream: Any) -> Record:
        return self._noted(submit_to_qpu(job, record, self.quote.new[job.run.id], self.desk, wait_for=[upstream.state]))

    def buy_round(self, job: Job, planned: Planned) -> Record:
        run, desk = job.run, self.desk
        assert job.dual is not None
        order = opening(run, job.dual, job.reference, planned, self.quote.rounds[run.id], desk.book.get(run.id))
        return (
            order if isinstance(order, Record) else self._noted(desk.steps.submit(desk, self.quote.new[run.id], order))
        )

    def finish(self, recorder: Recorder) -> None:
        if self.work.spending.wait:
            self.desk.wait(self.work.suites, recorder.count)
        else:
            recorder.count(self.desk.advance(self.work.suites))

    def _noted(self, record: Record) -> Record:
        self.stored.add(record.result.run_id)
        return record
