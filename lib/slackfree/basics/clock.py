"""The time that a run has left. Every long loop asks here, so a time limit and Ctrl-C end them all alike."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class _Clock:
    deadline: float = math.inf
    """By `time.monotonic`."""
    stopped: threading.Event = field(default_factory=threading.Event)
    cut_short: list[str] | None = None
    """The stages that the limit has ended early. The outermost block begins the list."""


_CLOCK = ContextVar("clock", default=_Clock())  # noqa: B039


def seconds_left() -> float:
    clock = _CLOCK.get()
    return 0.0 if clock.stopped.is_set() else max(clock.deadline - time.monotonic(), 0.0)


def time_is_up() -> bool:
    return not seconds_left()


def interrupted() -> bool:
    return _CLOCK.get().stopped.is_set()


def note_cut_short(stage: str) -> None:
    stages = _CLOCK.get().cut_short
    if stages is not None and stage not in stages:
        stages.append(stage)


def stages_cut_short() -> list[str]:
    return list(_CLOCK.get().cut_short or ())


@contextmanager
def within(seconds: float | None, at_least: float = 0.0) -> Iterator[None]:
    """The work inside gets this long, or what is left of an outer limit if that is less, but always `at_least`."""
    outer, now = _CLOCK.get(), time.monotonic()
    deadline = outer.deadline if seconds is None else min(outer.deadline, now + seconds)
    cut_short = [] if outer.cut_short is None else outer.cut_short
    with _using(replace(outer, deadline=max(deadline, now + at_least), cut_short=cut_short)):
        yield


def unlimited() -> AbstractContextManager[None]:
    """For work whose result must not depend on the clock."""
    return _using(_Clock())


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
