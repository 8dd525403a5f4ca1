"""Moving a store's QPU tasks along: submit, poll, collect and cancel."""

import time
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from datetime import datetime
from typing import Any

from slackfree.backends.braket import OPEN, Entry, Ledger, Limits, sending
from slackfree.backends.braket.service import ServiceError, service_for
from slackfree.basics import RunError, digest
from slackfree.orders.order import Order, scored, unscored
from slackfree.pipeline import Record
from slackfree.store import Store

MAX_PAUSE = 60.0


class Desk:
    """Every change to an entry happens under its device's lock, so any number of processes may share a store.

    Tasks in flight are counted from the ledger, not held as slots: they outlive the process that sent them.
    """

    def __init__(self, store: Store, limits: Limits) -> None:
        self.store, self.ledger, self.limits = store, Ledger(store.folder), limits

    def _lock(self, device: str) -> AbstractContextManager[object]:
        return self.store.folder.lock(f"device-{digest(device)[:12]}")

    def submit(self, new: Entry, order: Order) -> Record:
        """Enter an approved purchase, and send it if there is room. If a rival got there first, re-attach."""
        with self._lock(new.device):
            entry = self.ledger.get(new.run_id)
            if entry is None or entry.purchase < new.purchase:
                entry = self.ledger.open(new, order)
            if entry.state == "held" and self._room(entry.device) > 0:
                entry = sending.send(self.ledger, entry, self.limits)
            return self._store([entry])[0]

    def reopen(self, entry: Entry) -> None:
        """Take up a run that the ledger already has. Its row is rebuilt at no cost."""
        with self._lock(entry.device):
            entry = self.ledger.open(self.ledger.get(entry.run_id) or entry)
            self.store.add([unscored(self.ledger.order(entry.run_id), entry)])

    def advance(self, run_ids: Collection[str] | None = None) -> list[Record]:
        """Poll every open task once, send held ones as room allows, and store what changed.

        With `run_ids`, other runs' tasks are still polled, since they take up room, but none is sent.
        """
        records = []
        for device in sorted({entry.device for entry in self.ledger.open_entries()}):
            with self._lock(device):
                before = [entry for entry in self.ledger.open_entries() if entry.device == device]
                entries = [self._poll(entry) for entry in before]
                room = self._room(device)
                for index, entry in enumerate(entries):
                    if entry.state == "held" and room > 0 and (run_ids is None or entry.run_id in run_ids):
                        entries[index] = entry = sending.send(self.ledger, entry, self.limits)
                        # While the service turns one task away, it is no use to offer it the rest.
                        room = {"sent": room - 1, "refused": room}.get(entry.state, 0)
                records += self._store(
                    [new for old, new in zip(before, entries, strict=True) if new != old or new.state not in OPEN]
                )
        return records

    def wait(self, run_ids: Collection[str] | None, report: Callable[[list[Record]], None]) -> None:
        """Advance until these runs are settled, with ever longer pauses while nothing finishes."""
        pause = 0.5
        while True:
            records = self.advance(run_ids)
            report(records)
            if not self.waiting(run_ids):
                return
            pause = 0.5 if any(r.result.status != "pending" for r in records) else min(1.5 * pause, MAX_PAUSE)
            time.sleep(pause)

    def waiting(self, run_ids: Collection[str] | None = None) -> list[Entry]:
        return [entry for entry in self.ledger.open_entries() if run_ids is None or entry.run_id in run_ids]

    def cancel(self, run_ids: Collection[str] | None = None) -> Iterator[Entry]:
        """Withdraw held tasks, and ask Braket to cancel queued ones. Running tasks are left to finish."""
        for found in self.waiting(run_ids):
            with self._lock(found.device):
                entry = self.ledger.get(found.run_id) or found
                entry = sending.recover(self.ledger, entry) if entry.state == "sending" else entry
                service = service_for(entry.device)
                if entry.state == "held":
                    entry = self.ledger.put(replace(entry, state="failed", reason="Cancelled before it was sent."))
                elif entry.state == "sent" and service.task(str(entry.arn))["status"] in (
                    "CREATED",
                    "QUEUED",
                ):
                    try:
                        service.cancel(str(entry.arn))
                    except ServiceError as error:
                        if error.code == "ConflictException":
                            continue
                        raise
                    # Braket allows two cancellations a second.
                    time.sleep(0.5)
                else:
                    continue
            yield entry

    def _room(self, device: str) -> int:
        entries = self.ledger.open_entries()
        return self.limits.in_flight(device) - sum(
            e.device == device and e.state in ("sending", "sent") for e in entries
        )

    def _poll(self, entry: Entry) -> Entry:
        try:
            if entry.state == "sending":
                entry = sending.recover(self.ledger, entry)
            if entry.state != "sent":
                return entry
            task = service_for(entry.device).task(str(entry.arn))
        except ServiceError as error:
            if error.code == "ResourceNotFoundException" and entry.arn:
                # Braket forgets a task after 90 days, but its result stays in S3.
                directory = entry.directory or f"slackfree/{entry.arn.rpartition('/')[2]}"
                return self.ledger.put(replace(entry, state="completed", directory=directory))
            if error.passing:
                return entry
            raise
        new = replace(entry, directory=task["outputS3Directory"], bucket=task["outputS3Bucket"])
        if task["status"] == "COMPLETED":
            new = replace(new, state="completed")
        elif task["status"] in ("FAILED", "CANCELLED"):
            reason = f"The task ended as {task['status']} ({task.get('failureReason') or 'no reason given'})"
            new = replace(new, state="failed", reason=f"{reason}; --retry-failed buys it again.")
        return entry if new == entry else self.ledger.put(new)

    def _store(self, entries: list[Entry]) -> list[Record]:
        records = [self._record(entry) for entry in entries]
        self.store.add(records)
        for record in records:
            if record.result.status != "pending":
                self.ledger.close(record.result.run_id)
        return records

    def _record(self, entry: Entry) -> Record:
        order = self.ledger.order(entry.run_id)
        if entry.state != "completed":
            return unscored(order, entry)
        try:
            result = service_for(entry.device).result(entry.bucket, str(entry.directory))
            return scored(order, entry, result, _seconds(result), self.store.folder.location)
        except (RunError, ValueError) as error:
            # The entry stays completed, so the next try fetches again and buys nothing.
            passing = isinstance(error, ServiceError) and error.passing
            return unscored(order, replace(entry, state="sent" if passing else "failed", reason=str(error)))


def _seconds(result: Any) -> float:
    """From creation to the end, queueing included."""
    with suppress(KeyError, TypeError, ValueError):
        start, end = (datetime.fromisoformat(result["taskMetadata"][key]) for key in ("createdAt", "endedAt"))
        return (end - start).total_seconds()
    return 0.0
