"""The body of the benchmark flow.

Prefect sends a flow's function to the workers by value with every task, so the work is kept out of it.
"""

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from prefect.client.schemas.objects import State
from prefect.states import Completed, Failed

from slackfree.plan import Work
from slackfree.report import census
from slackfree_flows.drawing import Drawing
from slackfree_flows.fan_out import FanOut
from slackfree_flows.publishing import report_on
from slackfree_flows.recorder import Recorder
from slackfree_flows.runners import check_dask, is_this_machine, open_runner
from slackfree_tasks.cache import StoreCache

RUNS_PER_WORKER = 8


@dataclass(frozen=True)
class Caller:
    """The command line checks the work before it starts a server, and draws its own progress bar."""

    work: Work
    show_progress: Callable[[int, int], None]


CALLER: ContextVar[Caller | None] = ContextVar("caller", default=None)


def run_benchmark(plan_work: Callable[[], Work], dask: str | None, workers: int | None) -> State[Any]:
    check_dask(dask)
    caller = CALLER.get()
    work, show_progress = (caller.work, caller.show_progress) if caller else (plan_work(), None)
    if work.spending.dry_run:
        return Completed(message=work.listing())
    work.store.create()
    work.store.add_suites(work.adopted)
    recorder = Recorder(work.store, len(work.unfinished), show_progress)
    drawing = Drawing(work, recorder)
    _work_through(work, recorder, drawing, dask, workers)
    frame = report_on(work.store, list(work.suites), drawing.drawn)
    message = f"{census(frame)}; {len(work.suites) - len(work.unfinished):,} were already stored."
    return (
        Failed(name="RunsFailed", message=message) if (frame.status == "failed").any() else Completed(message=message)
    )


def _work_through(work: Work, recorder: Recorder, drawing: Drawing, dask: str | None, workers: int | None) -> None:
    purchasing = None
    if work.paid:
        from slackfree_flows.purchasing import Purchasing

        purchasing = Purchasing(work)
    if len(work.unfinished) > len(work.quote.bought):
        location = work.store.folder.location
        # Workers on other machines share a bucket, but not this machine's disk.
        cache = StoreCache.registered(location) if is_this_machine(dask) or "://" in location else None
        with open_runner(dask, workers) as (runner, slots):
            try:
                for record in FanOut(runner, RUNS_PER_WORKER * slots, cache, purchasing).records(work.to_compute()):
                    if record and purchasing and record.result.run_id in purchasing.stored:
                        recorder.count([record])
                    else:
                        recorder.add(record)
                    if record:
                        drawing.note(record)
            finally:
                recorder.flush()
    if purchasing:
        purchasing.finish(recorder)
