"""A task runner with a process for each core.

Prefect's own has every worker import everything again, sends all its settings with each task, and holds a thread for
each task that waits for another. This one forks its workers, and always starts the oldest task whose inputs are
there, so that runs end in their order.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import contextmanager
from functools import cached_property
from itertools import count
from multiprocessing.util import Finalize
from queue import PriorityQueue
from typing import Any, Self
from uuid import uuid4

import cloudpickle
from prefect.context import SettingsContext, get_settings_context, refresh_global_settings_context, serialize_context
from prefect.futures import PrefectConcurrentFuture
from prefect.task_engine import run_task_sync
from prefect.task_runners import TaskRunner

from slackfree_flows.fork_server import fork_context
from slackfree_flows.gc_tuning import collect_rarely
from slackfree_flows.prefect_server import drain


class ProcessPool(TaskRunner[PrefectConcurrentFuture[Any]]):
    """A future may be an argument, but not a part of one."""

    def __init__(self, workers: int) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self.workers, self.numbers = workers, count()
        self.ready: PriorityQueue[tuple[int, bytes, Future[Any]]] = PriorityQueue()

    @cached_property
    def context(self) -> dict[str, Any]:
        """The flow run's, which takes longer to pack than a small task does to run. Workers have the settings."""
        return serialize_context() | {"settings_context": {}}

    def duplicate(self) -> Self:
        return type(self)(self.workers)

    def __enter__(self) -> Self:
        self.other_children = set(multiprocessing.active_children())
        inherited = get_settings_context().serialize(), dict(os.environ)
        self.executor = ProcessPoolExecutor(self.workers, fork_context(), _start_worker, inherited)
        for _ in range(self.workers):
            threading.Thread(target=self._feed, daemon=True).start()
        return super().__enter__()

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> None:
        for place in range(self.workers):
            self.ready.put((-1 - place, b"", Future()))
        if error:
            # Leaving the pool would otherwise wait for every task that is running.
            for worker in set(multiprocessing.active_children()) - self.other_children:
                worker.kill()
        self.executor.shutdown(cancel_futures=True)
        super().__exit__(kind, error, traceback)

    def submit(self, task: Any, parameters: dict[str, Any], wait_for: Any = None, dependencies: Any = None) -> Any:
        task_run_id, number, ended, waited_for = uuid4(), next(self.numbers), Future[Any](), list(wait_for or ())
        call = {"task": task, "task_run_id": task_run_id, "dependencies": dependencies, "return_type": "state"}
        call["context"] = self.context

        def make_ready() -> None:
            try:
                call["parameters"] = {name: _state_or_value(value) for name, value in parameters.items()}
                call["wait_for"] = list(map(_state_or_value, waited_for))
                self.ready.put((number, cloudpickle.dumps(call), ended))
            except Exception as error:
                ended.set_exception(error)

        inputs = [each for each in (*parameters.values(), *waited_for) if isinstance(each, PrefectConcurrentFuture)]
        _after([future.wrapped_future for future in inputs], make_ready)
        return PrefectConcurrentFuture(task_run_id, ended)

    def _feed(self) -> None:
        """Keep one worker busy, until an empty call comes."""
        while True:
            _, call, ended = self.ready.get()
            if not call:
                return
            try:
                ended.set_result(cloudpickle.loads(self.executor.submit(_run, call).result()))
            except BaseException as error:
                ended.set_exception(error)


@contextmanager
def process_pool(workers: int) -> Iterator[ProcessPool]:
    with ProcessPool(workers) as runner:
        yield runner


def _after(futures: list[Future[Any]], step: Callable[[], None]) -> None:
    if futures:
        futures[0].add_done_callback(lambda _: _after(futures[1:], step))
    else:
        step()


def _state_or_value(given: Any) -> Any:
    """Prefect takes a result from a task's state, and draws the edge from that task."""
    return given.wrapped_future.result() if isinstance(given, PrefectConcurrentFuture) else given


def _run(call: bytes) -> bytes:
    return bytes(cloudpickle.dumps(run_task_sync(**cloudpickle.loads(call))))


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
    # A worker ends without Python's usual exit handlers.
    Finalize(None, drain, exitpriority=0)


def _follow_parent() -> None:
    """End when the flow's process does, even by `kill -9`."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
