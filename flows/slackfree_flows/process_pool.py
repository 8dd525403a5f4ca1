"""Prefect's process pool, with workers that are cheap to start and to call, and that never outlive the flow."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from prefect.context import SettingsContext, get_settings_context, refresh_global_settings_context
from prefect.task_runners import ProcessPoolTaskRunner

from slackfree_flows.fork_server import fork_context
from slackfree_flows.gc_tuning import collect_rarely


class _AlreadySent(SettingsContext):
    """Prefect would pack and unpack its settings for every task, which is most of what a task costs."""

    def serialize(self, include_secrets: bool = True) -> dict[str, Any]:
        return {}


@contextmanager
def process_pool(workers: int) -> Iterator[Any]:
    context, others = get_settings_context(), set(multiprocessing.active_children())
    inherited = (context.serialize(), dict(os.environ))
    with (
        ProcessPoolTaskRunner(workers, initializer=_start_worker, initargs=inherited) as runner,
        _AlreadySent(profile=context.profile, settings=context.settings),
    ):
        # Prefect has no option for this. Should it rename its executor, each worker imports for itself again.
        with suppress(AttributeError):
            runner._executor._mp_context = fork_context()  # type: ignore[union-attr]
        try:
            yield runner
        except BaseException:
            # Leaving the pool would otherwise wait for every task that is running.
            for worker in set(multiprocessing.active_children()) - others:
                worker.kill()
            raise


def _start_worker(settings: dict[str, Any], environment: dict[str, str]) -> None:
    """A worker keeps the flow's settings for life, and leaves Ctrl-C to the flow."""
    collect_rarely()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_follow_parent, daemon=True).start()
    # The fork server may be older than the flow, and Prefect's background threads read the global settings.
    os.environ.clear()
    os.environ.update(environment)
    refresh_global_settings_context()
    SettingsContext(**settings).__enter__()


def _follow_parent() -> None:
    """End when the flow's process does, even by `kill -9`."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
