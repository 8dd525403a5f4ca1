"""Telling of each run that ends: in the log, as an event, and as progress."""

import logging
from collections import Counter
from collections.abc import Iterable
from typing import Any

from prefect import get_run_logger
from prefect.artifacts import create_progress_artifact, update_progress_artifact

from slackfree.pipeline import Record
from slackfree.pipeline.summary import log_line
from slackfree.store import Store
from slackfree_flows.prefect_server import has_automations
from slackfree_tasks import events

MOST_LOGGED = 500
"""Runs that get a line in the log. After these, only failures do."""
PROGRESS = logging.getLogger("slackfree.progress")
"""Its records' arguments are the runs that have ended, and all the runs."""


class Recorder:
    def __init__(self, store: Store, total: int) -> None:
        self.store, self.total, self.shown = store, total, 0
        self.statuses: Counter[str] = Counter()
        self.artifact: Any = create_progress_artifact(0.0 if total else 100.0, description="Runs finished")
        PROGRESS.debug("%d of %d runs", 0, total)

    def count(self, records: Iterable[Record]) -> None:
        """They are already stored."""
        log = get_run_logger()
        for result in (record.result for record in records if record.result.status != "pending"):
            self.statuses[result.status] += 1
            if has_automations():
                events.run_ended(result, self.store.folder.location)
            if result.status == "failed":
                log.error("%s", log_line(result))
            elif self.statuses.total() <= MOST_LOGGED:
                log.info("%s", log_line(result))
        done = min(self.statuses.total(), self.total)
        PROGRESS.debug("%d of %d runs", done, self.total)
        if self.total and (percent := 100 * done // self.total) >= self.shown + 5:
            self.shown = percent - percent % 5
            update_progress_artifact(self.artifact, float(percent))
