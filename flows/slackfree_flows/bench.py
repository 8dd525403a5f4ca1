"""The benchmark flow."""

from typing import Annotated, Any, Literal

from prefect import flow, runtime
from prefect.client.schemas.objects import State
from pydantic import Field

from slackfree.basics import Spending
from slackfree.plan import Grid, Plan, Work
from slackfree.store import Store
from slackfree_flows.naming import bench_name
from slackfree_flows.refusals import announce_failure, as_failed_state
from slackfree_flows.sweep import benchmark_state


@flow(name="slackfree-bench", flow_run_name=bench_name, persist_result=False, on_failure=[announce_failure])
@as_failed_state
def bench(
    sources: list[str] = ["quick"],
    grid: Grid = Grid(),
    data: str | None = None,
    store: str = "results",
    spending: Spending = Spending(),
    fresh_seeds: bool = False,
    dask: str | None = None,
    workers: Annotated[int, Field(ge=1, le=4096)] | None = None,
    format: str | None = None,
    complement: bool = False,
    sense: Literal["max", "min"] | None = None,
    text_encoding: str | None = None,
    radius: float | None = None,
) -> State[Any]:
    """Run every instance under every setting of a grid, and store the results. Stored runs are skipped.

    Args:
        sources: Suites (quick, everyday, paper, scale, hard, qoblib), suite files, instance files, folders or
            built-in names.
        grid: The settings to combine. The form has the common ones, and its JSON takes every setting.
        data: The folder that holds a suite's instance files.
        store: A folder, or s3://BUCKET/PREFIX.
        spending: What a paid backend may spend.
        fresh_seeds: Take the first seed from the run's scheduled time, so each scheduled run draws anew.
        dask: 'local' to start a Dask cluster, or a scheduler's address to join one.
        workers: Worker processes. By default, one for each core.
        format: The instance files' format, if it is not to be found from their content.
        complement: Take each graph's complement, to solve clique instances.
        sense: Maximise or minimise each program, whatever its file says.
        text_encoding: The files' encoding, where it is not UTF-8.
        radius: Read tables of sites as graphs, which join those that are at most this far apart.

    Returns:
        An `Outcome`, with the runs as `rows` and the page as `report`.
    """
    if fresh_seeds:
        grid = grid.model_copy(update={"seed": [1000 * int(runtime.flow_run.scheduled_start_time.timestamp())]})
    more = {"sense": sense, "text_encoding": text_encoding, "radius": radius}
    work = Work(Plan(sources, grid, data, format, complement, **more), Store(store), spending)
    return benchmark_state(work, dask, workers)
