"""Taking a store's paid runs from their orders to their rows."""

import time
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, suppress
from dataclasses import asdict, replace

from slackfree.backends.braket import OPEN, Entry, Limits
from slackfree.backends.braket.action import purchase_key
from slackfree.backends.braket.buyer import Buyer
from slackfree.backends.braket.service import Lapsed, ServiceError
from slackfree.basics import RunError, digest
from slackfree.orders.book import Link, Order, OrderBook
from slackfree.orders.migration import migrate
from slackfree.orders.order import action_of, scored, seconds_taken, unscored
from slackfree.pipeline import Record
from slackfree.store import Store

FIRST_PAUSE = 0.5
MAX_PAUSE = 60.0


class Desk:
    """An order, its link and its row change under one lock, so any number of processes may share a store."""

    def __init__(self, store: Store, limits: Limits) -> None:
        self.store, self.book, self.buyer = store, OrderBook(store.folder), Buyer(store.folder, limits)
        self.ledger = self.buyer.ledger
        migrate(store, self.buyer)

    def _lock(self, device: str) -> AbstractContextManager[object]:
        return self.store.folder.lock(f"orders-{digest(device)[:12]}")

    def submit(self, new: Entry, order: Order) -> Record:
        """Place an order on approved terms, and send it if there is room. If a rival got there first, re-attach."""
        self.store.create()
        with self._lock(new.device):
            stored, entry = self.book.get(new.run_id), self.book.entry(new.run_id)
            if stored and entry and entry.stands(new.retry):
                link = self._link(new.run_id, entry)
            else:
                key = purchase_key(new.device, action_of(order), new.shots, (order["result"]["seed"], 0))
                purchases = [*(stored["purchases"] if stored else ()), key]
                order = order | {"purchase": key, "purchases": purchases, "terms": asdict(replace(new, key=key))}
                self.book.put(new.run_id, order)
                self.book.wait_for(new.run_id, link := Link(new.device, key))
                # The order stands whatever the service says, and the next advance reports it.
                with suppress(ServiceError):
                    self._buy(order, send=True)
            return self._store({new.run_id: link})[0]

    def reopen(self, entry: Entry) -> None:
        """Take up a run that the ledger already has. Its row is rebuilt at no cost."""
        with self._lock(entry.device):
            self._link(entry.run_id, self.book.entry(entry.run_id) or entry)

    def advance(self, run_ids: Collection[str] | None = None) -> list[Record]:
        """Poll every open task once, send held ones as room allows, and store what changed.

        With `run_ids`, other runs' tasks are still polled, since they take up room, but none is sent.
        """
        records: list[Record] = []
        try:
            self.buyer.advance(None if run_ids is None else {entry.key for entry in self.waiting(run_ids)})
        finally:
            for device in sorted({link.device for link in self.book.waiting().values()}):
                with self._lock(device):
                    links = {key: link for key, link in self.book.waiting().items() if link.device == device}
                    records += self._store(links)
        return records

    def wait(self, run_ids: Collection[str] | None, report: Callable[[list[Record]], None]) -> None:
        """Advance until these runs are settled or stuck, with ever longer pauses while nothing finishes."""
        pause = FIRST_PAUSE
        while True:
            records = self.advance(run_ids)
            report(records)
            if all(entry.stuck and entry.state in OPEN for entry in self.waiting(run_ids)):
                return
            pause = FIRST_PAUSE if any(r.result.status != "pending" for r in records) else min(1.5 * pause, MAX_PAUSE)
            time.sleep(pause)

    def waiting(self, run_ids: Collection[str] | None = None) -> list[Entry]:
        """The purchase of each run that waits, under that run's id."""
        links = {key: link for key, link in self.book.waiting().items() if run_ids is None or key in run_ids}
        return [replace(self._entry(run_id, link), run_id=run_id) for run_id, link in links.items()]

    def cancel(self, run_ids: Collection[str] | None = None) -> Iterator[Entry]:
        """Withdraw held tasks, and ask Braket to cancel queued ones. Running tasks are left to finish."""
        cancelled = set()
        for entry in self.waiting(run_ids):
            if entry.key in cancelled or self.buyer.cancel(entry):
                cancelled.add(entry.key)
                yield entry

    def _link(self, run_id: str, entry: Entry) -> Link:
        self.book.wait_for(run_id, link := Link(entry.device, entry.key))
        return link

    def _buy(self, order: Order, send: bool) -> Entry:
        return self.buyer.buy(Entry(**order["terms"]), action_of(order), send)

    def _entry(self, run_id: str, link: Link) -> Entry:
        """A process that was killed may have placed an order, and not yet entered its purchase."""
        return self.ledger.find(link.purchase) or self._buy(self.book.require(run_id), send=False)

    def _store(self, links: dict[str, Link]) -> list[Record]:
        """Rewrite the rows whose purchases have changed."""
        entries = {run_id: self._entry(run_id, link) for run_id, link in links.items()}
        seen = {run_id: digest(asdict(entry)) for run_id, entry in entries.items()}
        changed = [key for key, entry in entries.items() if entry.state not in OPEN or seen[key] != links[key].seen]
        records, pause = [], None
        for run_id in changed:
            order, entry = self.book.require(run_id), entries[run_id]
            try:
                records.append(self._record(order, entry))
            except Lapsed as error:
                pause = error
                records.append(unscored(order, entry, self._earlier(order, entry)))
        self.store.add(records)
        for run_id, record in zip(changed, records, strict=True):
            if record.result.status == "pending":
                self.book.wait_for(run_id, replace(links[run_id], seen=seen[run_id]))
            else:
                self.book.settle(run_id)
        if pause:
            raise pause
        return records

    def _earlier(self, order: Order, entry: Entry) -> float:
        """What the run has paid for its other purchases."""
        others = {other.key: other for key in order["purchases"] if (other := self.ledger.find(key))}
        return sum(other.cost_to(order["result"]["run_id"]) for key, other in others.items() if key != entry.key)

    def _record(self, order: Order, entry: Entry) -> Record:
        earlier = self._earlier(order, entry)
        try:
            entry, result = self.buyer.result(entry) if entry.state == "completed" else (entry, None)
            if result is not None:
                return scored(order, entry, result, seconds_taken(result), self.store.folder.location, earlier)
        except Lapsed:
            raise
        except (RunError, ValueError) as error:
            # The entry stays completed, so the next try fetches again and buys nothing.
            passing = isinstance(error, ServiceError) and error.passing
            entry = replace(entry, state="sent" if passing else "failed", reason=str(error))
        return unscored(order, entry, earlier)
