"""Where tasks run: a process for each core, or a Dask cluster."""

import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any
from urllib.parse import urlsplit

from slackfree.basics import InputError
from slackfree_flows.environment import LOOPBACK
from slackfree_flows.fork_server import threads_for


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def is_this_machine(address: str | None) -> bool:
    if address is None or address == "local":
        return True
    return urlsplit(address if "://" in address else f"//{address}").hostname in LOOPBACK


def check_dask(dask: str | None) -> None:
    if dask and not find_spec("prefect_dask"):
        raise InputError("--dask needs one more package: pip install prefect-dask.")


@contextmanager
def on_workers(dask: str | None, workers: int | None) -> Iterator[int]:
    """Inside, `submit` sends a task to them. A flow's own runner is fixed before it can read its parameters."""
    from prefect.context import get_run_context

    with open_runner(dask, workers) as (runner, slots), get_run_context().model_copy(update={"task_runner": runner}):
        yield slots


@contextmanager
def open_runner(dask: str | None, workers: int | None) -> Iterator[tuple[Any, int]]:
    """A started task runner, and how many tasks it runs at once."""
    count = workers or cores()
    with threads_for(count), _without_main():
        if dask:
            with _dask_runner(dask, count) as runner:
                yield runner, max(count, sum(_connect(runner, dask).nthreads().values()))
            return
        from slackfree_flows.process_pool import process_pool

        with process_pool(count) as runner:
            yield runner, count


@contextmanager
def _without_main() -> Iterator[None]:
    """A new process would run the user's script again, to find its functions. Those travel by value instead."""
    main = vars(sys.modules["__main__"])
    hidden: dict[str, Any] = {name: main[name] for name in ("__file__", "__spec__") if name in main}
    main.update(dict.fromkeys(hidden))
    try:
        yield
    finally:
        main.update(hidden)


def _dask_runner(dask: str, count: int) -> Any:
    from prefect_dask import DaskTaskRunner

    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    if dask != "local":
        return DaskTaskRunner(address=dask, client_kwargs={"timeout": 15})
    quiet = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.CRITICAL}
    return DaskTaskRunner(cluster_kwargs={"n_workers": count, "threads_per_worker": 1, **quiet})


def _connect(runner: Any, dask: str) -> Any:
    try:
        return runner.client
    except (OSError, ValueError) as error:
        raise InputError(f"--dask {dask}: no Dask scheduler answers there ({type(error).__name__}).") from None
