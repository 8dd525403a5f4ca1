"""The flow that completes pending QPU runs."""

from typing import Any

from prefect import flow
from prefect.client.schemas.objects import State
from prefect.states import Completed, Failed

from slackfree.orders import to_collect
from slackfree.store import Store
from slackfree_flows.naming import collect_name
from slackfree_flows.publishing import report_on
from slackfree_flows.recorder import Recorder
from slackfree_flows.refusals import as_failed_state
from slackfree_tasks.limits import PrefectLimits


@flow(name="slackfree-collect", flow_run_name=collect_name, persist_result=False)
@as_failed_state
def collect(store: str = "results", wait: bool = False) -> State[Any]:
    """Score the QPU tasks that have finished, send approved ones that waited for room, and start next rounds.

    Args:
        store: A folder, or s3://BUCKET/PREFIX.
        wait: Keep polling until nothing is pending.
    """
    opened = Store(store)
    run_ids = to_collect(opened)
    if not run_ids:
        return Completed(message="Nothing is pending.")
    from slackfree.orders.processor import OrderProcessor
    from slackfree_tasks.submission import TaskExecutor

    processor = OrderProcessor(opened, PrefectLimits(), TaskExecutor(opened.folder.location))
    recorder = Recorder(opened, len(run_ids))
    recorder.count(processor.score_stranded() + processor.settle_usage())
    if wait:
        processor.wait(None, recorder.count)
    else:
        recorder.count(processor.advance())
    if recorder.statuses:
        report_on(opened, run_ids)
    failed = recorder.statuses["failed"]
    collected, pending = recorder.statuses.total() - failed, len(processor.waiting())
    message = f"{collected:,} collected, {failed:,} failed, {pending:,} still pending."
    return Failed(name="RunsFailed", message=message) if failed else Completed(message=message)
