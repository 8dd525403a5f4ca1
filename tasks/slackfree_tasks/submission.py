"""Buying a run's shots, as tasks. They run in the flow's own process, so workers need no credentials."""

from collections.abc import Callable

from prefect import task
from prefect.cache_policies import NO_CACHE

from slackfree.backends.braket import Entry
from slackfree.duals import Dual
from slackfree.orders.book import Order, round_of
from slackfree.orders.desk import Desk, Steps
from slackfree.orders.order import write_order
from slackfree.orders.planned import Planned
from slackfree.pipeline import Record, Run
from slackfree.rounds import Progress
from slackfree_tasks.cache import StoreCache, kept_in
from slackfree_tasks.job import Job
from slackfree_tasks.stages import train_round


# The ledger, not Prefect's cache, is what makes a retry safe.
@task(cache_policy=NO_CACHE, persist_result=False, retries=1, task_run_name="submit {job.run.title}")
def submit_to_qpu(job: Job, record: Record, entry: Entry, desk: Desk) -> Record:
    return desk.submit(entry, write_order(job.run, job.trained, record))


@task(cache_policy=NO_CACHE, persist_result=False, retries=1, task_run_name="submit {title}")
def submit_round(title: str, submit: Callable[[], Record]) -> Record:
    """It takes a function, since Prefect would search all of an order for futures."""
    return submit()


class RoundTasks(Steps):
    def __init__(self, location: str) -> None:
        self.location = location
        self.cache: StoreCache | None = None

    def plan(self, run: Run, dual: Dual, progress: Progress | None) -> Planned | None:
        job = Job(run)
        job.dual, job.progress, self.cache = dual, progress, self.cache or StoreCache.registered(self.location)
        planned: Planned | None = kept_in(self.cache, train_round)(job)
        return planned

    def submit(self, desk: Desk, terms: Entry, order: Order) -> Record:
        return submit_round(f"{order['title']} round {round_of(order) + 1}", lambda: desk.submit(terms, order))
