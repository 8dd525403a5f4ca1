"""Buying a run's shots, as tasks. They run in the flow's own process, so workers need no credentials."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE

from slackfree.duals import Dual
from slackfree.orders.order import Order
from slackfree.orders.processor import Executor
from slackfree.pipeline import Record, Run
from slackfree.rounds import Round, SearchProgress
from slackfree_tasks.cache import StoreCache, kept_in
from slackfree_tasks.job import Job
from slackfree_tasks.stages import train_round


# The ledger, not Prefect's cache, is what makes a retry safe.
@task(cache_policy=NO_CACHE, persist_result=False, retries=1, task_run_name="submit {title}")
def submit_order(title: str, submit: Callable[[], Record]) -> Record:
    """It takes a function, since Prefect would search all of an order for futures."""
    return submit()


class TaskExecutor(Executor):
    def __init__(self, location: str) -> None:
        self.location = location

    @cached_property
    def cache(self) -> StoreCache:
        return StoreCache.registered(self.location)

    def plan(self, run: Run, dual: Dual | None, progress: SearchProgress) -> Round:
        job = Job(run)
        job.dual, job.progress = dual, progress
        planned: Round = kept_in(self.cache, train_round)(job).planned
        return planned

    def submit(self, order: Order, submit: Callable[[], Record], upstream: Any = ()) -> Record:
        title = f"{order.title} round {order.number + 1}" if order.continuation else order.title
        return submit_order(title, submit, wait_for=list(upstream))
