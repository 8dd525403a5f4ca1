"""Taking a store's paid runs from their orders to their rows."""

import time
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, suppress
from dataclasses import asdict, replace
from typing import Any

from slackfree.backends.braket import OPEN, Entry, Limits
from slackfree.backends.braket.action import purchase_key
from slackfree.backends.braket.buyer import Buyer
from slackfree.backends.braket.service import Lapsed, ServiceError
from slackfree.basics import digest, sentence
from slackfree.duals import Dual
from slackfree.orders.book import Link, Order, OrderBook, round_of
from slackfree.orders.migration import migrate
from slackfree.orders.order import action_of, scored, seconds_taken, unscored
from slackfree.orders.planned import Planned, plan_round
from slackfree.orders.rounds import following
from slackfree.pipeline import Record, Run
from slackfree.rounds import Progress
from slackfree.store import Store

FIRST_PAUSE = 0.5
MAX_PAUSE = 60.0


class Steps:
    """The two steps of each round after a run's first. The flows make tasks of them."""

    def plan(self, run: Run, dual: Dual, progress: Progress | None) -> Planned | None:
        return plan_round(run, dual, progress)

    def submit(self, desk: "Desk", terms: Entry, order: Order) -> Record:
        return desk.submit(terms, order)


class Desk:
    """An order, its link and its row change under one lock, so any number of processes may share a store."""

    def __init__(self, store: Store, limits: Limits, steps: Steps | None = None) -> None:
        self.store, self.book, self.buyer = store, OrderBook(store.folder), Buyer(store.folder, limits)
        self.ledger, self.steps, self.rounds_taken = self.buyer.ledger, steps or Steps(), 0
        migrate(store, self.buyer)

    def _lock(self, device: str) -> AbstractContextManager[object]:
        return self.store.folder.lock(f"orders-{digest(device)[:12]}")

    def submit(self, new: Entry, order: Order) -> Record:
        """Place an order on approved terms, and send it if there is room. If a rival got there first, re-attach."""
        self.store.create()
        with self._lock(new.device):
            stored, entry, number = self.book.get(new.run_id), self.book.entry(new.run_id), round_of(order)
            if stored and entry and not _replaces(order, new, stored, entry):
                return self._store({new.run_id: self._link(new.run_id, entry)})[0]
            key = purchase_key(new.device, action_of(order), new.shots, (order["result"]["seed"], number))
            tried = stored["purchases"] if stored and round_of(stored) == number else []
            terms = replace(new, key=key, qubits=order.get("qubits", new.qubits))
            order = order | {"purchase": key, "purchases": [*tried, key], "terms": asdict(terms)}
            self.book.put(new.run_id, order)
            self.book.wait_for(new.run_id, link := Link(new.device, key))
            # The order stands whatever the service says, and the next advance reports it.
            with suppress(ServiceError):
                self._buy(order, send=True)
            return self._store({new.run_id: link})[0]

    def reopen(self, entry: Entry) -> None:
        """Take up a run that the ledger already has. Its row is rebuilt at no cost."""
        with self._lock(entry.device):
            self._link(entry.run_id, entry := self.book.entry(entry.run_id) or entry)
            if entry.rebuffed is not None:
                self.buyer.ask_again(entry)

    def advance(self, run_ids: Collection[str] | None = None) -> list[Record]:
        """Poll every open task once, send held ones as room allows, store what changed, and start next rounds.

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
        turns = [self._carry_on(entry) for entry in self.waiting(run_ids) if entry.state == "completed"]
        return records + [record for record in turns if record]

    def wait(self, run_ids: Collection[str] | None, report: Callable[[list[Record]], None]) -> None:
        """Advance until these runs are settled or stuck, with ever longer pauses while nothing finishes."""
        pause = FIRST_PAUSE
        while True:
            taken, records = self.rounds_taken, self.advance(run_ids)
            report(records)
            if all(entry.stuck and entry.state in OPEN for entry in self.waiting(run_ids)):
                return
            moved = self.rounds_taken > taken or any(record.result.status != "pending" for record in records)
            time.sleep(pause := FIRST_PAUSE if moved else min(1.5 * pause, MAX_PAUSE))

    def waiting(self, run_ids: Collection[str] | None = None) -> list[Entry]:
        """The purchase of each run that waits, under that run's id."""
        links = {key: link for key, link in self.book.waiting().items() if run_ids is None or key in run_ids}
        return [replace(self._entry(run_id, link), run_id=run_id) for run_id, link in links.items()]

    def cancel(self, run_ids: Collection[str] | None = None) -> Iterator[Entry]:
        """Withdraw held tasks, and ask Braket to cancel queued ones. A running task is its run's last."""
        cancelled = set()
        for entry in self.waiting(run_ids):
            with self._lock(entry.device):
                order = self.book.require(entry.run_id)
                if stopped := order.get("rounds", {}).get("most", 0) > round_of(order) + 1:
                    order["rounds"] |= {"most": round_of(order) + 1, "cancelled": True}
                    self.book.put(entry.run_id, order)
            if (key := order["purchase"]) in cancelled or self.buyer.cancel(replace(entry, key=key)):
                cancelled.add(key)
            if stopped or key in cancelled:
                yield entry

    def _link(self, run_id: str, entry: Entry) -> Link:
        self.book.wait_for(run_id, link := Link(entry.device, entry.key))
        return link

    def _buy(self, order: Order, send: bool) -> Entry:
        return self.buyer.buy(Entry(**order["terms"]), action_of(order), send)

    def _entry(self, run_id: str, link: Link) -> Entry:
        """A process that was killed may have placed an order, and not yet entered its purchase."""
        if (entry := self.ledger.find(link.purchase)) and entry.state in OPEN:
            return entry
        # Nor need it have moved the link on from the round before.
        order = self.book.require(run_id)
        return self.ledger.find(order["purchase"]) or self._buy(order, send=False)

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
                records.append(unscored(order, entry, self.book.spent(order, but=entry.key)))
        self.store.add(records)
        for run_id, record in zip(changed, records, strict=True):
            if record.result.status == "pending":
                self.book.wait_for(run_id, Link(entries[run_id].device, entries[run_id].key, seen[run_id]))
            else:
                self.book.settle(run_id)
        if pause:
            raise pause
        return records

    def _record(self, order: Order, entry: Entry) -> Record:
        def score(entry: Entry, result: Any) -> Record:
            return scored(order, entry, result, seconds_taken(result), self.store.folder.location, earlier)

        earlier = self.book.spent(order, but=entry.key)
        ready = entry.state == "completed" and "rounds" not in order
        return self._with_result(order, entry, score) if ready else unscored(order, entry, earlier)

    def _carry_on(self, waiting: Entry) -> Record | None:
        """Training takes long, so it holds no lock. Rivals train the same round, and `submit` takes only one."""

        def take_turn(entry: Entry, result: Any) -> Record:
            spent, location = self.book.spent(order), self.store.folder.location
            outcome = following(order, entry, result, spent, location, self.steps.plan)
            self.rounds_taken += 1
            if isinstance(outcome, Record):
                return outcome
            placed.append(self.steps.submit(self, Entry(**order["terms"]), outcome))
            return placed[0]

        placed: list[Record] = []
        order = self.book.require(run_id := waiting.run_id)
        if "rounds" not in order or not (entry := self.ledger.find(order["purchase"])):
            return None
        record = self._with_result(order, entry, take_turn)
        with self._lock(entry.device):
            if not placed and self.book.require(run_id)["purchase"] == order["purchase"]:
                self.store.add([record])
                if record.result.status != "pending":
                    self.book.settle(run_id)
        return record

    def _with_result(self, order: Order, entry: Entry, use: Callable[[Entry, Any], Record]) -> Record:
        try:
            entry, result = self.buyer.result(entry)
            if result is not None:
                return use(entry, result)
        except Lapsed:
            raise
        except Exception as error:
            # The entry stays completed, so the next try fetches again and buys nothing.
            passing = isinstance(error, ServiceError) and error.passing
            entry = replace(entry, state="sent" if passing else "failed", reason=sentence(error))
        return unscored(order, entry, self.book.spent(order, but=entry.key))


def _replaces(order: Order, terms: Entry, stored: Order, entry: Entry) -> bool:
    """Whether it is the round after the stored order's, or the same round of a run that may be bought again."""
    if round_of(order) > round_of(stored):
        return bool(round_of(order) < stored["rounds"]["most"])
    same_command = stored.get("terms", {}).get("budget") == terms.budget
    return round_of(order) == round_of(stored) and not same_command and not entry.stands(terms.retry)
