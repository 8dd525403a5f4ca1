"""Buying a run's shots, as a task. It runs in the flow's own process, so workers need no credentials."""

from prefect import task
from prefect.cache_policies import NO_CACHE

from slackfree.backends.braket import Entry
from slackfree.orders.desk import Desk
from slackfree.orders.order import write_order
from slackfree.pipeline import Record
from slackfree_tasks.job import Job


# The ledger, not Prefect's cache, is what makes a retry safe.
@task(cache_policy=NO_CACHE, persist_result=False, retries=1, task_run_name="submit {job.run.title}")
def submit_to_qpu(job: Job, record: Record, entry: Entry, desk: Desk) -> Record:
    return desk.submit(entry, write_order(job.run, job.trained, record))
