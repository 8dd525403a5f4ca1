"""Storing records in batches, and showing progress."""

import time
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

from prefect import get_run_logger
from prefect.artifacts import create_progress_artifact, update_progress_artifact

from slackfree.pipeline import Record
from slackfree.pipeline.summary import log_line
from slackfree.store import Store

FLUSH_SECONDS = 2.0
MOST_LOGGED = 10_000
"""Runs that get a line in the log. After these, only failures do."""


class Recorder:
    """A crash loses at most the last batch, whose training is still in the cache."""

    def __init__(self, store: Store, total: int, show: Callable[[int, int], None] | None = None) -> None:
        self.store, self.total, self.show = store, total, show
        self.statuses: Counter[str] = Counter()
        self.batch: list[Record] = []
        self.flushed, self.shown = time.monotonic(), 0
        self.artifact: Any = create_progress_artifact(0.0 if total else 100.0, description="Runs finished")

    def add(self, record: Record | None) -> None:
        if record is not None:
            self.batch.append(record)
            self.count([record])
        if time.monotonic() - self.flushed > FLUSH_SECONDS:
            self.flush()

    def count(self, records: Iterable[Record]) -> None:
        """For records that are already stored."""
        for result in (record.result for record in records if record.result.status != "pending"):
            self.statuses[result.status] += 1
            if result.status == "failed":
                get_run_logger().error("%s", log_line(result))
            elif self.statuses.total() <= MOST_LOGGED:
                get_run_logger().info("%s", log_line(result))
        done = min(self.statuses.total(), self.total)
        if self.show:
            self.show(done, self.total)
        if self.total and (percent := 100 * done // self.total) >= self.shown + 5:
            self.shown = percent - percent % 5
            update_progress_artifact(self.artifact, float(percent))

    def flush(self) -> None:
        batch, self.batch, self.flushed = self.batch, [], time.monotonic()
        self.store.add(batch)
