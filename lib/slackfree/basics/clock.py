"""The time that a run has left. Every long loop asks here, so a time limit and Ctrl-C end them all alike."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class _Clock:
    deadline: float = math.inf
    """By `time.monotonic`."""
    stopped: threading.Event = field(default_factory=threading.Event)


_CLOCK = ContextVar("clock", default=_Clock())  # noqa: B039


def seconds_left() -> float:
    clock = _CLOCK.get()
    return 0.0 if clock.stopped.is_set() else max(clock.deadline - time.monotonic(), 0.0)


def time_is_up() -> bool:
    return not seconds_left()


def interrupted() -> bool:
    return _CLOCK.get().stopped.is_set()


@contextmanager
def within(seconds: float | None) -> Iterator[None]:
    """The work inside gets this long, or what is left of an outer limit if that is less."""
    outer = _CLOCK.get()
    deadline = math.inf if seconds is None else time.monotonic() + seconds
    with _using(replace(outer, deadline=min(outer.deadline, deadline))):
        yield


@contextmanager
def heeding_ctrl_c() -> Iterator[None]:
    """The first Ctrl-C makes the time run out, and a second raises `KeyboardInterrupt` as usual.

    The time also runs out when the block is left, so that any thread that shares this clock winds down.
    """
    clock = replace(_CLOCK.get(), stopped=threading.Event())
    in_main_thread = threading.current_thread() is threading.main_thread()
    takes_over = in_main_thread and signal.getsignal(signal.SIGINT) is signal.default_int_handler

    def stop(*_: object) -> None:
        clock.stopped.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    if takes_over:
        signal.signal(signal.SIGINT, stop)
    try:
        with _using(clock):
            yield
    finally:
        clock.stopped.set()
        if takes_over:
            signal.signal(signal.SIGINT, signal.default_int_handler)


@contextmanager
def _using(clock: _Clock) -> Iterator[None]:
    token = _CLOCK.set(clock)
    try:
        yield
    finally:
        _CLOCK.reset(token)
