"""How a benchmark's runs on a paid backend get their shots."""

from typing import Any

from prefect import get_run_logger

from slackfree.orders.order import Order
from slackfree.orders.paid_loop import first_order
from slackfree.orders.processor import OrderProcessor
from slackfree.pipeline import Record
from slackfree.plan import Work
from slackfree_flows.recorder import Recorder
from slackfree_tasks.job import Job
from slackfree_tasks.limits import PrefectLimits
from slackfree_tasks.submission import TaskExecutor


class Purchasing:
    def __init__(self, work: Work) -> None:
        self.work, self.quote = work, work.quote
        self.executor = TaskExecutor(work.store.folder.location)
        limits = PrefectLimits(work.spending.rate, work.spending.in_flight)
        self.processor = OrderProcessor(work.store, limits, self.executor)
        self.stored: set[str] = set()
        """Runs whose rows the processor has stored, and a rival may since have moved on."""
        for line in self.quote.advice:
            get_run_logger().info(line)
        for run_id in self.quote.bought:
            self.processor.take_up(run_id, self.quote)

    def place(self, job: Job, training: Any) -> Record:
        """Order the shots of the job's first round. `training` is the future that planned it."""
        run = job.run
        order = first_order(run, job.dual, job.reference, job.checkpoint, self.quote.rounds.get(run.id))
        if not isinstance(order, Order):
            return order
        terms = self.quote.new[run.id]
        record = self.executor.submit(order, lambda: self.processor.submit(terms, order), [training.state])
        self.stored.add(run.id)
        return record

    def finish(self, recorder: Recorder) -> None:
        if self.work.spending.wait:
            self.processor.wait(self.work.suites, recorder.count)
        else:
            recorder.count(self.processor.advance(self.work.suites))
