"""Writing rows to Parquet, as a task. It runs in the flow's own process, so workers need no access to the store."""

from itertools import chain

from prefect import task
from prefect.cache_policies import NO_CACHE

from slackfree.pipeline import Record
from slackfree.store import Store
from slackfree_tasks import names


@task(cache_policy=NO_CACHE, persist_result=False, task_run_name=names.storing)
def store_records(store: Store, batches: list[list[Record]]) -> None:
    store.add(chain.from_iterable(batches))
