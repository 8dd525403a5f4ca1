"""For each instance and method, a cached dual feeds training, then sampling or a submission, and then the store.

Prefect sends a flow's function to the workers by value with every task, so the work is kept out of it.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from prefect import Task, runtime
from prefect.client.schemas.objects import State
from prefect.futures import PrefectFuture

from slackfree.pipeline import Run, staged
from slackfree.plan import Work, by_instance_and_method
from slackfree.report import census
from slackfree_flows.outcome import Outcome
from slackfree_flows.publishing import report_on
from slackfree_flows.recorder import Recorder
from slackfree_flows.runners import check_dask, is_this_machine, on_workers
from slackfree_flows.under_way import UnderWay
from slackfree_tasks import computing
from slackfree_tasks.cache import StoreCache, kept_in

MOST_SHARED = 64
"""Futures that are kept at hand for further runs. Later runs find the result in the cache."""


def benchmark_state(work: Work, dask: str | None, workers: int | None) -> State[Any]:
    """Do the work, and bring the store's report up to date."""
    location = work.store.folder.location
    if work.spending.dry_run:
        return Outcome(work.listing(), [location], []).as_state()
    drawn = work_through(work, dask, workers, draws=True)
    frame = report_on(work.store, list(work.suites), drawn)
    message = f"{census(frame)}; {len(work.suites) - len(work.unfinished):,} were already stored."
    outcome = Outcome(message, [location], list(work.suites), f"{work.store.report_location}/index.html")
    return outcome.as_state(failed=(frame.status == "failed").any())


def work_through(work: Work, dask: str | None, workers: int | None, draws: bool = False) -> Any:
    """Until every run is stored, or waits on a QPU. It returns the parts of the report that it `draws` meanwhile."""
    check_dask(dask)
    work.store.create()
    work.store.add_suites(work.adopted)
    under_way = UnderWay(work, Recorder(work.store, len(work.unfinished)), draws)
    if len(work.unfinished) > len(work.quote.bought):
        location = work.store.folder.location
        # Workers on other machines share a bucket, but not this machine's disk.
        cache = StoreCache.registered(location) if is_this_machine(dask) or "://" in location else None
        with on_workers(dask, workers) as slots:
            runs = (replace(run, flow_run_id=runtime.flow_run.id) for run in work.to_compute())
            _fan_out(runs, cache, under_way, slots)
    under_way.wait_for_devices()
    return under_way.drawn


def _fan_out(runs: Iterable[Run], cache: StoreCache | None, under_way: UnderWay, slots: int) -> None:
    find_reference = _Shared(kept_in(cache, computing.find_reference), lambda run: run.reference_id)
    optimise_dual = _Shared(kept_in(cache, computing.optimise_dual), lambda run: run.dual_id)
    train = _Shared(kept_in(cache, computing.train_round), staged.round_id)

    for series in by_instance_and_method(runs):
        for batch in under_way.costs.split(series):
            run = batch.first
            reference, dual = find_reference.submit(run), optimise_dual.submit(run)
            if len(batch.seeds) > 1:
                records = computing.run_seeds.submit(run, batch.seeds, dual, reference)
                under_way.store_when_done(batch, records, after=[dual, reference])
            elif run.backend.paid:
                under_way.submit_when_trained(batch, dual, train.submit(run, dual), reference)
            else:
                trained = train.submit(run, dual)
                records = computing.finish_run.submit(run, dual, trained, reference)
                under_way.store_when_done(batch, records, after=[dual, trained, reference])
            under_way.make_room(slots)
    under_way.make_room(0)


class _Shared:
    """A cached task that runs once for all the runs with the same key. A run whose key is None does not need it."""

    def __init__(self, task: Task[Any, Any], key: Callable[[Run], str | None]) -> None:
        self.task, self.key, self.futures = task, key, dict[str, PrefectFuture[Any]]()

    def submit(self, run: Run, *upstream: Any) -> Any:
        if (key := self.key(run)) is None:
            return None
        # The one that was used last stands last.
        self.futures[key] = self.futures.pop(key) if key in self.futures else self.task.submit(run, *upstream)
        if len(self.futures) > MOST_SHARED:
            del self.futures[next(iter(self.futures))]
        return self.futures[key]
