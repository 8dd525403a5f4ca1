"""The flow that answers each model of a folder."""

from typing import Annotated, Any

from prefect import flow, get_run_logger
from prefect.client.schemas.objects import State
from pydantic import Field

from slackfree.basics import Reading, Spending, counted
from slackfree.inbox import Inbox
from slackfree.inbox.intake import SETTLE_SECONDS
from slackfree.plan import Grid
from slackfree.store import Store
from slackfree_flows.naming import inbox_name
from slackfree_flows.outcome import Outcome
from slackfree_flows.refusals import announce_failure, as_failed_state
from slackfree_flows.sweep import work_through


@flow(name="slackfree-inbox", flow_run_name=inbox_name, persist_result=False, on_failure=[announce_failure])
@as_failed_state
def inbox(
    folder: str,
    answers: str,
    store: str = "results",
    from_last_answer: bool = False,
    grid: Grid = Grid(),
    spending: Spending = Spending(),
    reading: Reading = Reading(),
    settle_seconds: Annotated[float, Field(ge=0, le=3600)] = SETTLE_SECONDS,
    dask: str | None = None,
    workers: Annotated[int, Field(ge=1, le=4096)] | None = None,
) -> State[Any]:
    """Solve each new or changed model of a folder. NAME.EXT gets NAME.EXT.json, or else NAME.EXT.error.txt.

    Args:
        folder: The models: a folder, or s3://BUCKET/PREFIX. Nothing in it is moved or changed.
        answers: Where the answers go: a folder, or s3://BUCKET/PREFIX.
        store: A folder, or s3://BUCKET/PREFIX.
        from_last_answer: Start a changed model from the answer that its file last had.
        grid: The settings. With several values or seeds, the best run gives the answer. JSON takes every setting.
        spending: What a paid backend may spend on all the models together.
        reading: How the files are read.
        settle_seconds: A file that has changed within this time may still be being written.
        dask: 'local' to start a Dask cluster, or a scheduler's address to join one.
        workers: Worker processes. By default, one for each core.

    Returns:
        An `Outcome`, with the runs as `rows`, and the `answers` and `errors` of the files.
    """
    box = Inbox(folder, answers, Store(store), grid, reading, from_last_answer)
    work, location = box.take_in(spending, settle_seconds), box.store.folder.location
    if spending.dry_run:
        return Outcome(work.listing(), [location], []).as_state()
    if work.unfinished:
        work_through(work, dask, workers)
    delivery = box.deliver()
    for source, error in delivery.errors.items():
        get_run_logger().error("%s: %s", source, error)
    on_devices = len(box.to_do) - len(box.waiting) - len(delivery.answers) - len(delivery.errors)
    message = (
        f"{counted(len(box.stamps), 'file')}: {len(delivery.answers):,} answered, {len(delivery.errors):,} failed, "
        f"{max(on_devices, 0):,} pending, {len(box.waiting):,} still being written, "
        f"{len(box.stamps) - len(box.to_do):,} unchanged."
    )
    outcome = Outcome(message, [location], list(work.suites), None, delivery.answers, delivery.errors)
    return outcome.as_state(failed=bool(delivery.errors))
