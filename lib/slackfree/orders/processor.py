"""Taking a store's orders through the ledger, from round to round."""

import time
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from slackfree.backends.paid import OPEN, UNSENT, Entry, Lapsed, Limits, ServiceError, leading, purchase_key
from slackfree.backends.paid.buyer import Buyer
from slackfree.backends.paid.usage import mark_for_restating, marked_for_restating
from slackfree.basics import RunError, sentence
from slackfree.duals import Dual
from slackfree.orders.approval import Quote
from slackfree.orders.fetching import fetch_round
from slackfree.orders.migration import migrate, stranded
from slackfree.orders.order import Order, Serialised
from slackfree.orders.paid_loop import after_error, score_single_round
from slackfree.orders.restating import restate
from slackfree.orders.storage import Orders
from slackfree.orders.stored_search import Plan, StoredSearch, device_as_sent
from slackfree.orders.waiting import WaitingRuns
from slackfree.pipeline import Record, Run, rounds_of
from slackfree.problems import Problem, saved
from slackfree.rounds import Round, SearchProgress
from slackfree.store import Store

FIRST_PAUSE = 0.5
"""Seconds between two polls. While nothing finishes, the pause grows…"""
PAUSE_GROWTH = 1.5
MAX_PAUSE = 60.0


class Executor:
    """Does the two slow steps of each round after the first. The flows make tasks of them."""

    def plan(self, run: Run, dual: Dual | None, progress: SearchProgress) -> Round:
        return rounds_of(run, dual).plan(progress)

    def submit(self, processor: "OrderProcessor", terms: Entry, order: Order) -> Record:
        return processor.submit(terms, order)

    def announce(self, entry: Entry) -> None:
        """It is told of each task that has been bought, or turned down."""


@dataclass(frozen=True)
class _Ending:
    """The row that a result led to, where it led to no further order."""

    order: Order
    device: str
    record: Record


class OrderProcessor:
    """Any number of processes may do so in one store."""

    def __init__(self, store: Store, limits: Limits, executor: Executor | None = None) -> None:
        self.store, self.orders, self.buyer = store, Orders(store.folder), Buyer(store.folder, limits)
        self.ledger, self.executor = self.buyer.ledger, executor or Executor()
        self.ledger.announce = self.executor.announce
        self.runs, self.rounds_taken = WaitingRuns(store, self.buyer), 0
        migrate(store, self.buyer)

    def submit(self, terms: Entry, order: Order) -> Record:
        """Place an order on approved terms, and send it if there is room. If a rival got there first, re-attach."""
        self.store.create()
        run_id = order.run_id
        with self.runs.lock(terms.device):
            stored, entry = self.orders.get(run_id), self.orders.entry(run_id)
            if stored and entry and not _replaces(order, terms, stored, entry):
                link = self.runs.link(stored, entry.device)
                if entry.state == "completed":
                    # The rival may have stored the final row, which a pending one must not replace.
                    return self.runs.unscored(stored, leading(self.runs.entries(run_id, link)))
                return self.runs.rewrite({run_id: link})[0]

            order = _placed(order, terms, stored if stored and stored.number == order.number else None)
            self.orders.put(order)
            link = self.runs.link(order, terms.device)
            # The order stands whatever the service says, and the next advance reports it.
            with suppress(ServiceError):
                self.buyer.buy_all(order.wanted())
            return self.runs.rewrite({run_id: link})[0]

    def advance(self, run_ids: Collection[str] | None = None) -> list[Record]:
        """Poll every open task once, send unsent ones as room allows, and take each result on to its next round.

        With `run_ids`, other runs' tasks are still polled, since they take up room, but nothing is bought for them.
        """
        records = self._send_and_poll(run_ids)
        endings: list[_Ending] = []
        try:
            for order, entries in self._completed(run_ids):
                outcome = self._take_result(order, entries, self.executor.plan)
                if isinstance(outcome, Order):
                    records.append(self._submit_next(order, outcome))
                else:
                    endings.append(_Ending(order, entries[0].device, outcome))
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
        """The leading purchase of each run that waits, under that run's id."""
        return [replace(leading(entries), run_id=run_id) for run_id, entries in self.runs.rounds(run_ids).items()]

    def settle_usage(self) -> list[Record]:
        """Book the usage that has been stated late, and put right the rows of the runs that no longer wait."""
        self.buyer.settle_estimates()
        records = []
        for device, run_ids in marked_for_restating(self.ledger).items():
            with self.runs.lock(device), self.buyer.lock(device):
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
            outcome = self.runs.unscored(order, replace(quote.bought[run_id], reason=sentence(error)))
        if isinstance(outcome, Order):
            self.executor.submit(self, terms, outcome)
        else:
            self.store.add([outcome])

    def score_stranded(self) -> list[Record]:
        """Score the shots that an earlier release bought and failed to score. Each gets one try, and buys nothing."""
        records = []
        for order, entry in stranded(self.store):
            record = self._take_result(order, [entry], _no_further_round)
            assert isinstance(record, Record) and order.continuation is not None
            with self.runs.lock(entry.device):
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
        with self.runs.lock(entry.device):
            order = self.orders.require(entry.run_id)
            self.runs.link(order, entry.device)
            for purchase in filter(None, map(self.ledger.find, order.keys)):
                if purchase.task.rebuffed is not None:
                    self.buyer.ask_again(purchase)

    def cancel(self, run_ids: Collection[str] | None = None) -> Iterator[Entry]:
        """Withdraw unsent tasks, and ask for queued ones to be cancelled. Yields the runs' that are all seen to be.

        Any other round is its run's last.
        """
        rounds = self.runs.rounds(run_ids)
        keys = [entry.key for entries in rounds.values() for entry in entries]
        outcomes: dict[str, bool] = {}
        for run_id, entries in rounds.items():
            with self.runs.lock(entries[0].device):
                self._make_last(self.orders.require(run_id))
            tasks = {entry.key if entry.sharing.place is None else entry.sharing.within: entry for entry in entries}
            for task, entry in tasks.items():
                if task not in outcomes:
                    outcomes[task] = self.buyer.cancel(entry, keys)
            if all(outcomes[task] for task in tasks):
                yield replace(entries[0], run_id=run_id)

    def _send_and_poll(self, run_ids: Collection[str] | None) -> list[Record]:
        # This also enters what a killed process has left out, so that its round still goes as one task.
        keys = {entry.key for entries in self.runs.rounds(run_ids).values() for entry in entries}
        try:
            self.buyer.advance(None if run_ids is None else keys)
        finally:
            records = self.runs.update_rows()
        return records

    def _completed(self, run_ids: Collection[str] | None) -> Iterator[tuple[Order, list[Entry]]]:
        """A single round buys nothing further, so it is scored whoever asks."""
        for waiting in self.waiting():
            if waiting.state != "completed":
                continue
            order = self.orders.require(waiting.run_id)
            asked_for = run_ids is None or order.run_id in run_ids
            if (asked_for or order.continuation is None) and (entries := self.ledger.find_all(order.keys)):
                yield order, entries

    def _take_result(self, order: Order, entries: list[Entry], plan: Plan) -> Order | Record:
        """Training takes long, so this holds no lock. Rivals train the same round, and `submit` takes only one."""
        entry = leading(entries)
        try:
            fetched = fetch_round(self.buyer, order, entries)
            entry = fetched.entry
            if fetched.shots is None:
                return self.runs.unscored(order, entry)
            problem, cost = self._problem_of(order), self.orders.spent(order)
            if order.continuation:
                outcome = StoredSearch(order, problem, entry, plan).take(fetched.shots, cost, fetched.failures)
            else:
                outcome = score_single_round(order, problem, entry, cost, fetched.shots)
        except Lapsed:
            raise
        except Exception as error:
            # The next try fetches again and buys nothing.
            return self.runs.unscored(order, after_error(entry, error))
        if isinstance(outcome, Order):
            self.rounds_taken += 1
            return replace(outcome, record=self.runs.with_usage(outcome.record, order, entry))
        return self.runs.with_usage(outcome, order, entry)

    def _problem_of(self, order: Order) -> Problem:
        return saved.from_json(order.problem, self.store.folder.location)

    def _submit_next(self, last: Order, order: Order) -> Record:
        terms = last.terms
        assert terms is not None
        return self.executor.submit(self, terms, order)

    def _store_endings(self, endings: list[_Ending]) -> None:
        """Except where a rival has since settled the run, or placed a further order."""
        for device in sorted({ending.device for ending in endings}):
            with self.runs.lock(device):
                records = [each.record for each in endings if each.device == device and self._still_waits(each.order)]
                self.store.add(records)
                for record in records:
                    if record.result.status != "pending":
                        self.orders.settle(record.result.run_id)

    def _still_waits(self, order: Order) -> bool:
        run_id = order.run_id
        return self.orders.link(run_id) is not None and self.orders.require(run_id).purchase == order.purchase

    def _make_last(self, order: Order) -> None:
        waiting = order.continuation
        if waiting and waiting.most > waiting.number + 1:
            self.orders.put(replace(order, continuation=replace(waiting, most=waiting.number + 1, cancelled=True)))


def _no_further_round(run: Run, dual: Dual | None, progress: SearchProgress) -> Round:
    raise RunError("Its paid rounds are scored, and the command that began it buys the rest.")


def _placed(order: Order, terms: Entry, tried: Order | None) -> Order:
    """With its purchases named. A round that was `tried` before keeps those, and what the rounds before it had used."""
    keys = []
    for place, program in enumerate(order.programs):
        # The first circuit, without options, has the key that it had when a round held no other.
        later: list[int | str] = [place, terms.billing.options]
        repetition = order.record.result.seed, order.number, *filter(None, later)
        keys.append(purchase_key(terms.device, program.action, terms.shots, repetition))
    terms = replace(terms.with_billing(qubits=order.qubits or terms.billing.qubits), key=keys[0])
    order = replace(order, purchase=keys[0], further_purchases=tuple(keys[1:]), purchases=tuple(keys), terms=terms)
    if tried is None or not tried.purchases:
        return order
    before = tried.record.result
    result = replace(order.record.result, failed_cost_usd=before.failed_cost_usd, qpu_seconds=before.qpu_seconds)
    return replace(order, purchases=(*tried.purchases, *keys), record=replace(order.record, result=result))


def _replaces(order: Order, terms: Entry, stored: Order, entry: Entry) -> bool:
    """Whether it is the round after the stored order's, or the same round of a run that may be bought again."""
    if stored.continuation and order.number > stored.number:
        return order.number < stored.continuation.most
    same_command = stored.terms is not None and stored.terms.paid_from.name == terms.paid_from.name
    return order.number == stored.number and not same_command and not entry.stands(terms.paid_from.retry)
