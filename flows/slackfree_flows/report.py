"""The flow that reports on stores."""

from datetime import date
from typing import Annotated, Any

from prefect import flow
from prefect.client.schemas.objects import State
from pydantic import Field

from slackfree.report import Filters
from slackfree_flows.naming import report_name
from slackfree_flows.publishing import report_outcome
from slackfree_flows.refusals import announce_failure, as_failed_state


@flow(name="slackfree-report", flow_run_name=report_name, persist_result=False, on_failure=[announce_failure])
@as_failed_state
def report(
    stores: Annotated[list[str], Field(min_length=1)] = ["results"],
    out: str | None = None,
    suite: list[str] = [],
    problem: list[str] = [],
    backend: list[str] = [],
    since: date | None = None,
    until: date | None = None,
) -> State[Any]:
    """Write the page, tables and figures of stored runs. Nothing is recomputed.

    Args:
        stores: Folders, or s3://BUCKET/PREFIX.
        out: Where the report goes. By default, 'report' in the first store.
        suite: Only runs of these suites.
        problem: Only these problems: mdkp, tsp, mis or binary.
        backend: Only these backends, such as local or noisy.
        since: Only runs from this day on (UTC).
        until: Only runs up to this day.

    Returns:
        An `Outcome`, with the runs as `rows` and the page as `report`.
    """
    return report_outcome(stores, out, Filters(suite, problem, backend, since, until)).as_state()
