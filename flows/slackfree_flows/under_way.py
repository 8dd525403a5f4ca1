"""The batches that workers have been given. Those that are over go to the store, or to a device."""

import gc
import time
from contextlib import suppress
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from typing import Any

from prefect import get_run_logger
from prefect.futures import PrefectFuture
from prefect.utilities.annotations import opaque

from slackfree.pipeline import Record, staged
from slackfree.plan import Batch, Costs, Work
from slackfree_flows.drawing import Drawing
from slackfree_flows.recorder import Recorder
from slackfree_tasks.limits import PrefectLimits
from slackfree_tasks.storing import store_records

RUNS_PER_WORKER = 8
"""Batches under way for each, which keeps it busy between two writes. No more are, so memory stays flat."""
STORE_SECONDS = 2.0
"""Each write rewrites a file of each table, so batches that end within this time share one."""
MOST_UNCOLLECTED = 1000
"""Records. Prefect's futures hold them in cycles, which Python by itself would seldom free."""

Future = PrefectFuture[Any]


@dataclass(frozen=True, eq=False)
class _Waiting:
    batch: Batch
    last: Future
    futures: list[Future | None]
    """In the order of the stages. A baseline has no dual."""


class UnderWay:
    def __init__(self, work: Work, recorder: Recorder, draws: bool) -> None:
        self.work, self.recorder, self.costs = work, recorder, Costs()
        self.drawing = Drawing(work) if draws else None
        self.count, self.uncollected = 0, 0
        self.ended: SimpleQueue[_Waiting] = SimpleQueue()
        if work.paid:
            self._take_up_orders()

    @property
    def drawn(self) -> Any:
        return self.drawing.drawn if self.drawing else None

    def store_when_done(self, batch: Batch, records: Future, after: list[Future | None]) -> None:
        self._expect(_Waiting(batch, records, [*after, records]))

    def submit_when_trained(self, batch: Batch, dual: Future | None, trained: Future, reference: Future) -> None:
        self._expect(_Waiting(batch, trained, [dual, trained, reference]))

    def make_room(self, slots: int) -> None:
        """Wait until so many workers can be given more. With none, wait for everything."""
        while self.count >= max(RUNS_PER_WORKER * slots, 1):
            over = self._ending_soon()
            self._store([waiting for waiting in over if not waiting.batch.first.backend.paid])
            for waiting in over:
                if waiting.batch.first.backend.paid:
                    self._submit(waiting)

    def wait_for_devices(self) -> None:
        if self.work.paid and self.work.spending.wait:
            self.processor.wait(self.work.suites, self.recorder.count)
        elif self.work.paid:
            self.recorder.count(self.processor.advance(self.work.suites))

    def _expect(self, waiting: _Waiting) -> None:
        self.count += 1
        waiting.last.add_done_callback(lambda _: self.ended.put(waiting))

    def _ending_soon(self) -> list[_Waiting]:
        """Prefect's own `wait` times out by a signal, whose handler can deadlock."""
        over, deadline = [], time.monotonic() + STORE_SECONDS
        with suppress(Empty):
            while self.count:
                over.append(self.ended.get(timeout=max(deadline - time.monotonic(), 0)))
                self.count -= 1
        return over

    def _take_up_orders(self) -> None:
        from slackfree.orders.processor import OrderProcessor
        from slackfree_tasks.buying import TaskExecutor

        store, quote, spending = self.work.store, self.work.quote, self.work.spending
        limits = PrefectLimits(spending.rate, spending.in_flight)
        self.processor = OrderProcessor(store, limits, TaskExecutor(store.folder.location))
        for line in quote.advice:
            get_run_logger().info(line)
        for run_id in quote.bought:
            self.processor.take_up(run_id, quote)

    def _store(self, over: list[_Waiting]) -> None:
        if not over:
            return
        batches: list[Any] = []
        records: list[Record] = []
        for waiting in over:
            try:
                *_, own = (future.result() for future in waiting.futures if future)
                batches.append(opaque(waiting.last))
            except Exception as error:
                own = [staged.failure(run, error) for run in waiting.batch.runs]
                batches.append(opaque(own))
            self.costs.note(waiting.batch, own)
            records += own
        store_records(self.work.store, batches)
        self._tell(records)
        self.uncollected += len(records)
        if self.uncollected > MOST_UNCOLLECTED:
            self.uncollected = 0
            gc.collect()

    def _submit(self, waiting: _Waiting) -> None:
        from slackfree_tasks.buying import submit_run

        run, quote = waiting.batch.first, self.work.quote
        try:
            for future in filter(None, waiting.futures):
                future.result()
            upstream: list[Any] = list(map(opaque, waiting.futures))
            record = submit_run(self.processor, quote.new.get(run.id), quote.rounds.get(run.id), run, *upstream)
        except Exception as error:
            store_records(self.work.store, [[record := staged.failure(run, error)]])
        self._tell([record])

    def _tell(self, records: list[Record]) -> None:
        self.recorder.count(records)
        if self.drawing:
            self.drawing.note(records)
