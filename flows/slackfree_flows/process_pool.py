"""Prefect's process pool, with workers that are cheap to call, and that never outlive the flow."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from prefect.client.schemas.objects import TaskRunResult
from prefect.context import SettingsContext, get_settings_context
from prefect.futures import PrefectTaskRunFuture
from prefect.task_runners import ProcessPoolTaskRunner

from slackfree.basics import METHODS
from slackfree_flows.gc_tuning import collect_rarely


class _AlreadySent(SettingsContext):
    """Prefect would pack and unpack its settings for every task, which is most of what a task costs."""

    def serialize(self, include_secrets: bool = True) -> dict[str, Any]:
        return {}


class _Pool(ProcessPoolTaskRunner):
    def submit(self, task: Any, parameters: dict[str, Any], wait_for: Any = None, dependencies: Any = None) -> Any:
        """Prefect's own resolves the futures before it notes them as inputs, which leaves the graph without edges."""
        futures = {name: value for name, value in parameters.items() if isinstance(value, PrefectTaskRunFuture)}
        inputs: dict[str, Any] = {name: {TaskRunResult(id=future.task_run_id)} for name, future in futures.items()}
        return super().submit(task, parameters, wait_for, inputs | (dependencies or {}))


@contextmanager
def process_pool(workers: int) -> Iterator[Any]:
    context, others = get_settings_context(), set(multiprocessing.active_children())
    inherited = (context.serialize(),)
    with (
        _Pool(workers, initializer=_start_worker, initargs=inherited) as runner,
        _AlreadySent(profile=context.profile, settings=context.settings),
    ):
        try:
            yield runner
        except BaseException:
            # Leaving the pool would otherwise wait for every task that is running.
            for worker in set(multiprocessing.active_children()) - others:
                worker.kill()
            raise


def _start_worker(settings: dict[str, Any]) -> None:
    """A worker keeps the flow's settings for life, and leaves Ctrl-C to the flow."""
    collect_rarely()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_follow_parent, daemon=True).start()
    SettingsContext(**settings).__enter__()
    # A dual method's seconds are ranked, so they must not hold its imports.
    for name in METHODS.built_in:
        METHODS.load(name)
    import_module("highspy")


def _follow_parent() -> None:
    """End when the flow's process does, even by `kill -9`."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
