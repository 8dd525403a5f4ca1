"""The flow that completes pending QPU runs."""

from typing import Any

from prefect import flow
from prefect.client.schemas.objects import State

from slackfree.basics import counted
from slackfree.inbox import deliver
from slackfree.orders import to_collect
from slackfree.store import Store
from slackfree_flows.naming import collect_name
from slackfree_flows.outcome import Outcome
from slackfree_flows.publishing import report_on
from slackfree_flows.recorder import Recorder
from slackfree_flows.refusals import announce_failure, as_failed_state
from slackfree_tasks.limits import PrefectLimits


@flow(name="slackfree-collect", flow_run_name=collect_name, persist_result=False, on_failure=[announce_failure])
@as_failed_state
def collect(store: str = "results", wait: bool = False) -> State[Any]:
    """Score the QPU tasks that have finished, send approved ones that waited for room, and start next rounds.

    It also writes an inbox's answers that have come.

    Args:
        store: A folder, or s3://BUCKET/PREFIX.
        wait: Keep polling until nothing is pending.

    Returns:
        An `Outcome`, with the runs that were pending as `rows`, and any `answers` and `errors` of an inbox's files.
    """
    opened = Store(store)
    run_ids = to_collect(opened)
    outcome = Outcome("Nothing is pending.", [opened.folder.location], run_ids)
    failed = _advance(opened, outcome, wait) if run_ids else 0
    delivery = deliver(opened)
    outcome.answers, outcome.errors = delivery.answers, delivery.errors
    if delivery.answers or delivery.errors:
        outcome.message += f" {counted(len(delivery.answers), 'file')} answered, {len(delivery.errors):,} failed."
    return outcome.as_state(failed=bool(failed or delivery.errors))


def _advance(store: Store, outcome: Outcome, wait: bool) -> int:
    """It returns how many runs failed."""
    from slackfree.orders.processor import OrderProcessor
    from slackfree_tasks.buying import TaskExecutor

    processor = OrderProcessor(store, PrefectLimits(), TaskExecutor(store.folder.location))
    recorder = Recorder(store, len(outcome.run_ids))
    recorder.count(processor.score_stranded() + processor.settle_usage())
    if wait:
        processor.wait(None, recorder.count)
    else:
        recorder.count(processor.advance())
    if recorder.statuses:
        report_on(store, outcome.run_ids)
        outcome.report = f"{store.report_location}/index.html"
    failed = recorder.statuses["failed"]
    collected, pending = recorder.statuses.total() - failed, len(processor.waiting())
    outcome.message = f"{collected:,} collected, {failed:,} failed, {pending:,} still pending."
    return failed
