"""Taking a store's orders through the ledger, and keeping their runs' rows up to date."""

import time
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, replace

from slackfree.backends.paid import OPEN, UNSENT, Entry, Lapsed, Limits, ServiceError, provider_of, purchase_key
from slackfree.backends.paid.buyer import Buyer
from slackfree.backends.paid.usage import mark_for_restating, marked_for_restating
from slackfree.basics import RunError, digest, sentence
from slackfree.duals import Dual
from slackfree.orders.approval import Quote
from slackfree.orders.migration import migrate, stranded
from slackfree.orders.order import Order, Serialised
from slackfree.orders.paid_loop import after_error, score_single_round, unscored
from slackfree.orders.restating import restate
from slackfree.orders.storage import Link, Orders
from slackfree.orders.stored_search import Plan, StoredSearch, device_as_sent
from slackfree.pipeline import Record, Run, rounds_of
from slackfree.problems import Problem, saved
from slackfree.rounds import Measurement, Round, SearchProgress
from slackfree.store import Store

FIRST_PAUSE = 0.5
"""Seconds between two polls. While nothing finishes, the pause grows…"""
PAUSE_GROWTH = 1.5
MAX_PAUSE = 60.0


class Executor:
    """Does the two slow steps of each round after the first. The flows make tasks of them."""

    def plan(self, run: Run, dual: Dual, progress: SearchProgress) -> Round:
        return rounds_of(run, dual).plan(progress)

    def submit(self, order: Order, submit: Callable[[], Record]) -> Record:
        return submit()


@dataclass(frozen=True)
class _Ending:
    """The row that a result led to, where it led to no further order."""

    order: Order
    device: str
    record: Record


class OrderProcessor:
    """An order, its link and its row change under one lock, so any number of processes may share a store."""

    def __init__(self, store: Store, limits: Limits, executor: Executor | None = None) -> None:
        self.store, self.orders, self.buyer = store, Orders(store.folder), Buyer(store.folder, limits)
        self.ledger, self.executor = self.buyer.ledger, executor or Executor()
        self.rounds_taken = 0
        migrate(store, self.buyer)

    def submit(self, terms: Entry, order: Order) -> Record:
        """Place an order on approved terms, and send it if there is room. If a rival got there first, re-attach."""
        self.store.create()
        run_id = order.run_id
        with self._lock(terms.device):
            stored, entry = self.orders.get(run_id), self.orders.entry(run_id)
            if stored and entry and not _replaces(order, terms, stored, entry):
                link = self._link(run_id, entry)
                if entry.state == "completed":
                    # The rival may have stored the final row, which a pending one must not replace.
                    return self._unscored(stored, self._entry(run_id, link))
                return self._update_rows({run_id: link})[0]

            key = purchase_key(terms.device, order.action, terms.shots, (order.record.result.seed, order.number))
            tried = stored.purchases if stored and stored.number == order.number else ()
            if stored and tried:
                order = _with_earlier_usage(order, stored)
            terms = replace(terms.with_billing(qubits=order.qubits or terms.billing.qubits), key=key)
            order = replace(order, purchase=key, purchases=(*tried, key), terms=terms)
            self.orders.put(order)
            link = self._link(run_id, terms)
            # The order stands whatever the service says, and the next advance reports it.
            with suppress(ServiceError):
                self.buyer.buy(terms, order.action)
            return self._update_rows({run_id: link})[0]

    def advance(self, run_ids: Collection[str] | None = None) -> list[Record]:
        """Poll every open task once, send unsent ones as room allows, and take each result on to its next round.

        With `run_ids`, other runs' tasks are still polled, since they take up room, but nothing is bought for them.
        """
        records = self._send_and_poll(run_ids)
        endings: list[_Ending] = []
        try:
            for order, entry in self._completed(run_ids):
                outcome = self._take_result(order, entry, self.executor.plan)
                if isinstance(outcome, Order):
                    records.append(self._submit_next(order, outcome))
                else:
                    endings.append(_Ending(order, entry.device, outcome))
        finally:
            self._store_endings(endings)
        self.settle_usage()
        if any(entry.state == UNSENT and entry.sharing.together > 1 for entry in self.waiting(run_ids)):
            # The next rounds have waited for one another, to share a task.
            records += self._send_and_poll(run_ids)
        return records + [ending.record for ending in endings]

    def wait(self, run_ids: Collection[str] | None, report: Callable[[list[Record]], None]) -> None:
        """Advance until these runs are settled or stuck."""
        pause = FIRST_PAUSE
        while True:
            before = self.rounds_taken
            records = self.advance(run_ids)
            report(records)
            if all(entry.task.stuck and entry.state in OPEN for entry in self.waiting(run_ids)):
                return
            moved = self.rounds_taken > before or any(record.result.status != "pending" for record in records)
            pause = FIRST_PAUSE if moved else min(PAUSE_GROWTH * pause, MAX_PAUSE)
            time.sleep(pause)

    def waiting(self, run_ids: Collection[str] | None = None) -> list[Entry]:
        """The purchase of each run that waits, under that run's id."""
        links = {key: link for key, link in self.orders.waiting().items() if run_ids is None or key in run_ids}
        return [replace(self._entry(run_id, link), run_id=run_id) for run_id, link in links.items()]

    def settle_usage(self) -> list[Record]:
        """Book the usage that has been stated late, and put right the rows of the runs that no longer wait."""
        self.buyer.settle_estimates()
        records = []
        for device, run_ids in marked_for_restating(self.ledger).items():
            with self._lock(device), self.buyer.lock(device):
                settled = [run_id for run_id in run_ids if self.orders.link(run_id) is None]
                records += restate(self.store, self.ledger, settled)
        return records

    def take_up(self, run_id: str, quote: Quote) -> None:
        """Go on with one of the quote's `bought` runs. One that it has priced goes on from the round that failed."""
        entry = quote.bought[run_id]
        if run_id in quote.new:
            self._retry(run_id, quote)
        else:
            self.reopen(entry)
        if entry.seconds and self.orders.require(run_id).number:
            # Its row is rebuilt from its order, which may have an earlier round at its cap.
            mark_for_restating(self.ledger, run_id, entry.device)

    def _retry(self, run_id: str, quote: Quote) -> None:
        order, terms = self.orders.require(run_id), quote.new[run_id]
        try:
            search = StoredSearch(order, self._problem_of(order), terms, self.executor.plan)
            outcome = search.retry(quote.rounds.get(run_id, order.number + 1))
        except Lapsed:
            raise
        except Exception as error:
            outcome = self._unscored(order, replace(quote.bought[run_id], reason=sentence(error)))
        if isinstance(outcome, Order):
            self.executor.submit(outcome, lambda: self.submit(terms, outcome))
        else:
            self.store.add([outcome])

    def score_stranded(self) -> list[Record]:
        """Score the shots that an earlier release bought and failed to score. Each gets one try, and buys nothing."""
        records = []
        for order, entry in stranded(self.store):
            record = self._take_result(order, entry, _no_further_round)
            assert isinstance(record, Record) and order.continuation is not None
            with self._lock(entry.device):
                untouched = self.orders.require(order.run_id).purchase == order.purchase
                if record.result.status == "pending" or self.orders.link(order.run_id) or not untouched:
                    continue
                self.store.add([record])
                # An order that has its device no longer counts as stranded.
                tried = replace(order.continuation, device=Serialised.of(device_as_sent(order)))
                self.orders.put(replace(order, continuation=tried))
            records.append(record)
        return records

    def reopen(self, entry: Entry) -> None:
        """Take up a run that the ledger already has. Its row is rebuilt at no cost."""
        with self._lock(entry.device):
            entry = self.orders.entry(entry.run_id) or entry
            self._link(entry.run_id, entry)
            if entry.task.rebuffed is not None:
                self.buyer.ask_again(entry)

    def cancel(self, run_ids: Collection[str] | None = None) -> Iterator[Entry]:
        """Withdraw unsent tasks, and ask for queued ones to be cancelled. Yields those that are seen to be.

        Any other task is its run's last.
        """
        entries = self.waiting(run_ids)
        outcomes: dict[str, bool] = {}
        for entry in entries:
            with self._lock(entry.device):
                order = self.orders.require(entry.run_id)
                self._make_last(order)
            task = order.purchase if entry.sharing.place is None else entry.sharing.within
            if task not in outcomes:
                outcomes[task] = self.buyer.cancel(replace(entry, key=order.purchase), [each.key for each in entries])
            if outcomes[task]:
                yield entry

    def _send_and_poll(self, run_ids: Collection[str] | None) -> list[Record]:
        keys = None if run_ids is None else {entry.key for entry in self.waiting(run_ids)}
        try:
            self.buyer.advance(keys)
        finally:
            records = self._update_waiting_rows()
        return records

    # Results

    def _completed(self, run_ids: Collection[str] | None) -> Iterator[tuple[Order, Entry]]:
        """A single round buys nothing further, so it is scored whoever asks."""
        for waiting in self.waiting():
            if waiting.state != "completed":
                continue
            order = self.orders.require(waiting.run_id)
            asked_for = run_ids is None or order.run_id in run_ids
            if (asked_for or order.continuation is None) and (entry := self.ledger.find(order.purchase)):
                yield order, entry

    def _take_result(self, order: Order, entry: Entry, plan: Plan) -> Order | Record:
        """Training takes long, so this holds no lock. Rivals train the same round, and `submit` takes only one."""
        try:
            entry, result = self.buyer.result(entry)
            if result is None:
                return self._unscored(order, entry)
            problem, cost = self._problem_of(order), self.orders.spent(order)
            shots = Measurement(*provider_of(entry.device).read(result, order.action, order.measured, entry.shots))
            if order.continuation:
                outcome = StoredSearch(order, problem, entry, plan).take(shots, cost)
            else:
                outcome = score_single_round(order, problem, entry, cost, shots)
        except Lapsed:
            raise
        except Exception as error:
            # The next try fetches again and buys nothing.
            return self._unscored(order, after_error(entry, error))
        if isinstance(outcome, Order):
            self.rounds_taken += 1
            return replace(outcome, record=self._with_usage(outcome.record, order, entry))
        return self._with_usage(outcome, order, entry)

    def _problem_of(self, order: Order) -> Problem:
        return saved.from_json(order.problem, self.store.folder.location)

    def _submit_next(self, last: Order, order: Order) -> Record:
        terms = last.terms
        assert terms is not None
        return self.executor.submit(order, lambda: self.submit(terms, order))

    def _store_endings(self, endings: list[_Ending]) -> None:
        """Except where a rival has since settled the run, or placed a further order."""
        for device in sorted({ending.device for ending in endings}):
            with self._lock(device):
                records = [each.record for each in endings if each.device == device and self._still_waits(each.order)]
                self.store.add(records)
                for record in records:
                    if record.result.status != "pending":
                        self.orders.settle(record.result.run_id)

    def _still_waits(self, order: Order) -> bool:
        run_id = order.run_id
        return self.orders.link(run_id) is not None and self.orders.require(run_id).purchase == order.purchase

    # Rows of runs that wait

    def _update_waiting_rows(self) -> list[Record]:
        records = []
        for device in sorted({link.device for link in self.orders.waiting().values()}):
            with self._lock(device):
                links = {
                    run_id: link
                    for run_id, link in self.orders.waiting().items()
                    if link.device == device and self._entry(run_id, link).state != "completed"
                }
                records += self._update_rows(links)
        return records

    def _update_rows(self, links: dict[str, Link]) -> list[Record]:
        """Rewrite the rows whose purchases have changed, and settle those that have failed."""
        records, new_links = [], []
        for run_id, link in links.items():
            entry = self._entry(run_id, link)
            seen = digest(entry.to_json())
            if entry.state not in OPEN or seen != link.seen:
                records.append(self._unscored(self.orders.require(run_id), entry))
                new_links.append(Link(entry.device, entry.key, seen))
        self.store.add(records)
        for record, link in zip(records, new_links, strict=True):
            if record.result.status == "pending":
                self.orders.wait_for(record.result.run_id, link)
            else:
                self.orders.settle(record.result.run_id)
        return records

    def _unscored(self, order: Order, entry: Entry) -> Record:
        cost = self.orders.spent(order, but=entry.key) + entry.cost_to(order.run_id)
        return self._with_usage(unscored(order, entry, cost), order, entry)

    def _with_usage(self, record: Record, order: Order, entry: Entry) -> Record:
        """With what the order's round adds to the run's seconds, and to the price of its failed tasks."""
        before, purchases = order.record.result, self.orders.purchases(order)
        failed = (before.failed_cost_usd or 0.0) + sum(each.unbilled_to(order.run_id) for each in purchases)
        seconds = (before.qpu_seconds or 0.0) + sum(each.seconds_to(order.run_id) for each in purchases)
        result = replace(record.result, failed_cost_usd=failed or None, qpu_seconds=seconds or None)
        return replace(record, result=replace(result, reservation=entry.billing.reservation or None))

    # Links

    def _lock(self, device: str) -> AbstractContextManager[object]:
        return self.store.folder.lock(f"orders-{digest(device)[:12]}")

    def _link(self, run_id: str, entry: Entry) -> Link:
        link = Link(entry.device, entry.key)
        self.orders.wait_for(run_id, link)
        return link

    def _entry(self, run_id: str, link: Link) -> Entry:
        """A process that was killed may have placed an order, and not yet entered its purchase."""
        entry = self.ledger.find(link.purchase)
        if entry and entry.state in OPEN:
            return entry
        # Nor need it have moved the link on from the round before.
        order = self.orders.require(run_id)
        if entry := self.ledger.find(order.purchase):
            return entry
        assert order.terms is not None
        return self.buyer.buy(order.terms, order.action, send=False)

    def _make_last(self, order: Order) -> None:
        waiting = order.continuation
        if waiting and waiting.most > waiting.number + 1:
            self.orders.put(replace(order, continuation=replace(waiting, most=waiting.number + 1, cancelled=True)))


def _no_further_round(run: Run, dual: Dual, progress: SearchProgress) -> Round:
    raise RunError("Its paid rounds are scored, and the command that began it buys the rest.")


def _with_earlier_usage(order: Order, stored: Order) -> Order:
    """A round that is bought again keeps what the rounds before it had used."""
    before = stored.record.result
    result = replace(order.record.result, failed_cost_usd=before.failed_cost_usd, qpu_seconds=before.qpu_seconds)
    return replace(order, record=replace(order.record, result=result))


def _replaces(order: Order, terms: Entry, stored: Order, entry: Entry) -> bool:
    """Whether it is the round after the stored order's, or the same round of a run that may be bought again."""
    if stored.continuation and order.number > stored.number:
        return order.number < stored.continuation.most
    same_command = stored.terms is not None and stored.terms.paid_from.name == terms.paid_from.name
    return order.number == stored.number and not same_command and not entry.stands(terms.paid_from.retry)
