"""Buying a run's shots, as tasks. They run in the flow's own process, so workers need no credentials."""

from functools import cached_property
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.utilities.annotations import quote

from slackfree.backends.paid import Entry
from slackfree.duals import Dual
from slackfree.orders.order import Order
from slackfree.orders.paid_loop import first_order
from slackfree.orders.processor import Executor, OrderProcessor
from slackfree.pipeline import Record, Run
from slackfree.reference import Reference
from slackfree.rounds import Checkpoint, Round, SearchProgress
from slackfree_tasks import events, names
from slackfree_tasks.cache import StoreCache, kept_in
from slackfree_tasks.computing import train_round


# The ledger, not Prefect's cache, is what makes a retry safe. The processor's limits pace each request to the device.
@task(cache_policy=NO_CACHE, persist_result=False, retries=1, task_run_name=names.first_submission)
def submit_run(
    processor: OrderProcessor, terms: Entry | None, most_rounds: int | None, run: Run, dual: Dual | None,
    trained: Checkpoint[Any], reference: Reference,
) -> Record:  # fmt: skip
    """Order the first round's shots, and store the run's row. One that needs no shots has no `terms`."""
    order = first_order(run, dual, reference, trained, most_rounds)
    if isinstance(order, Record):
        processor.store.add([order])
        return order
    assert terms is not None
    return processor.submit(terms, order)


@task(cache_policy=NO_CACHE, persist_result=False, retries=1, task_run_name=names.later_submission)
def submit_round(processor: OrderProcessor, terms: Entry, order: Order) -> Record:
    return processor.submit(terms, order)


class TaskExecutor(Executor):
    def __init__(self, location: str) -> None:
        self.location = location

    @cached_property
    def cache(self) -> StoreCache:
        return StoreCache.registered(self.location)

    def plan(self, run: Run, dual: Dual | None, progress: SearchProgress) -> Round:
        planned: Round = kept_in(self.cache, train_round)(run, dual, quote(progress)).planned
        return planned

    def submit(self, processor: OrderProcessor, terms: Entry, order: Order) -> Record:
        # Prefect would search all of an order for futures.
        quoted: Any = quote(order)
        return submit_round(processor, terms, quoted)

    def announce(self, entry: Entry) -> None:
        events.purchase(entry, self.location)
