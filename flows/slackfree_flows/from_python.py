"""A whole benchmark from a script or a notebook."""

import atexit
import os
from contextlib import ExitStack
from functools import cache
from typing import Any

from slackfree.basics import InputError, Reading, Spending
from slackfree_flows.prefect_server import prefect_server, quieten
from slackfree_flows.refusals import outcome_of


def benchmark(
    sources: Any = "quick",
    store: str | os.PathLike[str] = "results",
    data: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    dask: str | None = None,
    **options: Any,
) -> Any:
    """Run every instance under every setting, as `slackfree bench` does, and write the store's report.

    Unless Prefect has a server, it starts one on loopback, which lasts as long as this process.

    Args:
        sources: One or a list of: suites, files, folders, built-in names, and problems or models in memory.
        store: A folder, or `s3://BUCKET/PREFIX`. Runs that it holds are not run again.
        data: The folder that holds a suite's instance files.
        workers: Worker processes. By default, one for each core.
        dask: "local" to start a Dask cluster, or a scheduler's address to join one.
        **options: `seeds`, and the fields of `Settings`, `Spending` and `Reading`. A setting may be a list of values,
            and a part may be the object itself.

    Returns:
        These runs, as `slackfree.load` gives them. A run that failed has that `status`, and its `error`.

    Raises:
        InputError: Something is wrong with the sources or the options, or the runs would cost more than the cap.
    """
    quieten()
    from slackfree.plan import Grid, Plan, Work, as_sources
    from slackfree.store import Store

    reading, spending = Reading(**_taken(Reading, options)), Spending(**_taken(Spending, options))
    if spending.dry_run:
        raise InputError("A dry run has no rows to return; use slackfree bench --dry-run, or solve with dry_run=True.")
    parameters: dict[str, Any] = reading.model_dump()
    parameters |= {"sources": as_sources(sources), "grid": Grid(**options), "data": data and os.fspath(data)}
    # Bad input need not wait for a server.
    Work(Plan(**parameters), Store(store), spending)

    _lasting_server()
    from slackfree_flows.bench import bench

    where = {"store": os.fspath(store), "dask": dask, "workers": workers}
    return outcome_of(bench(**parameters, **where, spending=spending, return_state=True)).rows


def _taken(kind: Any, options: dict[str, Any]) -> dict[str, Any]:
    return {name: options.pop(name) for name in kind.model_fields if name in options}


@cache
def _lasting_server() -> None:
    """A process sends all its events to the first server that it used."""
    stack = ExitStack()
    stack.enter_context(prefect_server(preload="slackfree_flows.bench"))
    atexit.register(stack.close)
