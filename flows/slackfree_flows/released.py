"""The first release's ways into the flows' bodies."""

from collections.abc import Callable
from typing import Any

from prefect.client.schemas.objects import State

from slackfree.plan import Work
from slackfree.report import Filters
from slackfree_flows.publishing import report_outcome
from slackfree_flows.sweep import benchmark_state


def run_benchmark(plan_work: Callable[[], Work], dask: str | None, workers: int | None) -> State[Any]:
    return benchmark_state(plan_work(), dask, workers)


def report_to(locations: list[str], out: str | None, filters: Filters) -> str:
    return report_outcome(locations, out, filters).message
