"""One process that imports what tasks need, and that every worker is forked from."""

import multiprocessing
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing import forkserver
from typing import Any

# A worker for each core leaves no core for a library's own threads.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS", "RAYON_NUM_THREADS"), "1")


def fork_context() -> Any:
    """Forking is safe only on Linux; elsewhere each worker starts afresh."""
    context = multiprocessing.get_context("forkserver" if sys.platform == "linux" else "spawn")
    context.set_forkserver_preload(["slackfree_flows.preloaded"])
    return context


def start_early(workers: int) -> None:
    """Its imports take seconds, which can pass while the Prefect server starts."""
    if fork_context().get_start_method() == "forkserver":
        with threads_for(workers):
            forkserver.ensure_running()


@contextmanager
def threads_for(workers: int) -> Iterator[None]:
    """Libraries count their threads as they load, so this surrounds the start of any process that runs tasks."""
    added = {name: value for name, value in _ONE_THREAD.items() if workers > 1 and name not in os.environ}
    os.environ.update(added)
    try:
        yield
    finally:
        for name in added:
            os.environ.pop(name, None)
