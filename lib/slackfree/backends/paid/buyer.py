"""Moving a store's purchases along: enter, send, poll, fetch and cancel."""

import time
from bisect import bisect_left
from collections.abc import Collection, Iterator, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from typing import Any

from slackfree.backends.paid import sending, usage
from slackfree.backends.paid.entry import OPEN, UNSENT, Earlier, Entry
from slackfree.backends.paid.ledger import Ledger
from slackfree.backends.paid.limits import Limits
from slackfree.backends.paid.polling import AGAIN, polled
from slackfree.backends.paid.program import Action
from slackfree.backends.paid.provider import ServiceError, provider_of
from slackfree.backends.paid.sets import set_of
from slackfree.basics import Folder, RunError, digest

MISSES = 3
"""Fetches that may find no result for a completed task."""
CANCEL_SECONDS = 0.5
"""Braket allows two cancellations a second."""
CANCEL_POLLS = 4
"""How often a task is looked at, to see whether it has been cancelled."""


class Buyer:
    """Every change to an entry happens under its device's lock, so any number of processes may share a store.

    Tasks in flight are counted from the ledger, not kept as slots: they outlive the process that sent them.
    """

    def __init__(self, folder: Folder, limits: Limits) -> None:
        self.ledger, self.limits = Ledger(folder), limits

    def lock(self, device: str) -> AbstractContextManager[object]:
        return self.ledger.folder.lock(f"device-{digest(device)[:12]}")

    def buy(self, new: Entry, action: Action, send: bool = True) -> Entry:
        """Enter an approved purchase, and send it if there is room. If the ledger has it already, that one serves.

        One that may share a task waits for `advance`, so that others can join it.
        """
        return self.buy_all([(new, action)], send)[0]

    def buy_all(self, wanted: Sequence[tuple[Entry, Action]], send: bool = True) -> list[Entry]:
        """The same for the circuits of a round. No other process sees some of them without the rest."""
        device = wanted[0][0].device
        with self.lock(device):
            entries = [self._entered(new, action) for new, action in wanted]
            for place, entry in enumerate(entries):
                if send and entry.state == UNSENT and entry.sharing.together == 1 and self._room(device) > 0:
                    entries[place] = sending.send(self.ledger, entry, self.limits)
                    # While the service turns one task away, it is no use to offer it the rest.
                    send = entries[place].state in ("sent", "refused")
            return entries

    def ask_again(self, found: Entry) -> None:
        """Allow one more create of a task in doubt whose last was turned down."""
        with self.lock(found.device):
            entry = self.ledger.task_of(self.ledger.find(found.key) or found)
            if entry.state == "sending" and entry.task.rebuffed is not None:
                self.ledger.put(entry.with_task(asked_again=True, stuck=False))

    def advance(self, keys: Collection[str] | None = None) -> None:
        """Poll every open task once, and send unsent ones as room allows.

        With `keys`, other tasks are still polled, since they take up room, but none is sent.
        """
        for device in sorted({entry.device for entry in self.ledger.open_entries()}):
            with self.lock(device):
                tasks = [self._poll(carrier, keys) for carrier in self._open_tasks(device)]
                room = self._room(device)
                unsent = self._gathered(
                    [carrier for carrier in tasks if carrier.state == UNSENT and _is_wanted(carrier, keys)]
                )
                while room > 0 and (carrier := next(unsent, None)):
                    # While the service turns one task away, it is no use to offer it the rest.
                    state = sending.send(self.ledger, carrier, self.limits).state
                    room = {"sent": room - 1, "refused": room}.get(state, 0)

    def settle_estimates(self) -> None:
        """Ask again for the usage of each job that is booked at its cap. No result waits for the answer."""
        for estimate in usage.estimates(self.ledger):
            with self.lock(estimate.booked.device), suppress(ServiceError):
                usage.settle(self.ledger, estimate)

    def result(self, found: Entry) -> tuple[Entry, Any]:
        """A completed purchase's result, checked against what was sent. With None, the entry says why.

        An error leaves the entry completed, so that the next try fetches again and buys nothing.
        """
        with self.lock(found.device):
            entry = self.ledger.find(found.key) or found
            if entry.state != "completed":
                return entry, None
            fetched = provider_of(entry.device).fetch(entry, self.ledger.action(entry))
            if fetched is None:
                return self._missed(entry), None
            if fetched.failure:
                failed = replace(
                    entry.with_task(unbilled=fetched.unbilled), state="failed", reason=f"{fetched.failure}; {AGAIN}."
                )
                return self.ledger.put(failed), None
            if entry.billing.usd_a_minute is not None and fetched.minutes:
                entry = self.ledger.put(replace(entry, cost=entry.billing.usd_a_minute * fetched.minutes))
                self.ledger.charge(entry, entry.cost, regardless=True)
            return entry, fetched.result

    def cancel(self, found: Entry, keys: Collection[str] | None = None) -> bool:
        """Withdraw an unsent task, or ask for a queued one to be cancelled. Returns whether it is seen to be.

        A running task is left to finish, and so is a set that holds a purchase which is not among `keys`.
        """
        with self.lock(found.device):
            entry = self.ledger.task_of(self.ledger.find(found.key) or found)
            if keys is not None and not entry.sharing.members.keys() <= set(keys):
                return False
            entry = sending.recover(self.ledger, entry) if entry.state == "sending" else entry
            if entry.state in (UNSENT, "sending"):
                self.ledger.put(replace(entry, state="failed", reason=f"Cancelled before it was sent; {AGAIN}."))
                return True
            provider = provider_of(entry.device)
            if entry.state != "sent" or provider.poll(entry).state != "queued":
                return entry.state == "failed"
            provider.cancel(entry)
            for _ in range(CANCEL_POLLS):
                time.sleep(CANCEL_SECONDS)
                if (state := provider.poll(entry).state) != "queued":
                    return state == "failed"
            return False

    def _entered(self, new: Entry, action: Action) -> Entry:
        entry = self.ledger.find(new.key)
        if entry is None:
            return self._enter(new, action)
        if entry.paid_from.name != new.paid_from.name and not entry.stands(new.paid_from.retry):
            return self._found_after_all(entry) or self._enter(_successor(entry, new), action)
        return entry

    def _enter(self, entry: Entry, action: Action) -> Entry:
        self.ledger.keep_action(entry.key, action)
        if fault := provider_of(entry.device).fault_in(entry, action):
            return sending.turn_down(self.ledger, entry, fault)
        if self.ledger.charge(entry, entry.cost, seconds=entry.seconds) or entry.state == "sending":
            return self.ledger.open(entry)
        return sending.turn_down(self.ledger, entry, sending.over_budget(entry.charge))

    def _found_after_all(self, entry: Entry) -> Entry | None:
        """A set that was given up in doubt is looked for once more, since its members go on under other tokens."""
        if entry.sharing.place is None or entry.task.arn or entry.task.first_try is None:
            return None
        carrier = sending.recover(self.ledger, self.ledger.task_of(entry))
        return self.ledger.find(entry.key) if carrier.task.arn else None

    def _open_tasks(self, device: str) -> list[Entry]:
        """Sets, and the purchases that are in none."""
        entries = [entry for entry in self.ledger.open_entries() if entry.device == device]
        for entry in entries:
            if entry.state not in OPEN:
                self.ledger.close(entry.key)
        return [entry for entry in entries if entry.sharing.place is None]

    def _room(self, device: str) -> int:
        busy = sum(entry.state in ("sending", "sent") for entry in self._open_tasks(device))
        return self.limits.in_flight(device) - busy

    def _gathered(self, unsent: list[Entry]) -> Iterator[Entry]:
        """As tasks. A command's purchases of one kind share one, which is made when it is due."""
        groups: dict[object, list[Entry]] = {}
        for entry in unsent:
            if entry.sharing.members or entry.sharing.together == 1:
                yield entry
            else:
                groups.setdefault((entry.paid_from.name, entry.kind_of_task), []).append(entry)
        for waiting in groups.values():
            waiting.sort(key=lambda entry: entry.run_id)
            while waiting:
                actions = [self.ledger.action(entry) for entry in waiting[: waiting[0].sharing.together]]
                count = max(provider_of(waiting[0].device).how_many_fit(actions), 1)
                if count < len(waiting):
                    # A run's round is split only if no task could hold it.
                    count = bisect_left(waiting, waiting[count].run_id, key=lambda entry: entry.run_id) or count
                members, waiting = waiting[:count], waiting[count:]
                yield members[0] if count == 1 else self._open_set(members)

    def _open_set(self, members: list[Entry]) -> Entry:
        whole = set_of(members)
        for member in members:
            self.ledger.put(member.with_sharing(within=whole.key))
        return self.ledger.open(whole)

    def _poll(self, entry: Entry, keys: Collection[str] | None) -> Entry:
        try:
            if entry.state == "sending" and _is_wanted(entry, keys):
                entry = sending.send(self.ledger, entry, self.limits)
            elif entry.state == "sending":
                entry = sending.recover(self.ledger, entry)
            return polled(self.ledger, entry) if entry.state == "sent" else entry
        except ServiceError as error:
            if error.passing:
                return entry
            raise

    def _missed(self, entry: Entry) -> Entry:
        carrier = self.ledger.task_of(entry)
        if carrier.task.misses >= MISSES:
            bucket, directory = carrier.billing.bucket, carrier.task.directory
            place = f"at s3://{bucket}/{directory}" if directory else "to be found"
            raise RunError(f"The result of {carrier.task.arn} is not {place}.")
        self.ledger.open(replace(carrier.with_task(misses=carrier.task.misses + 1), state="sent"))
        return self.ledger.find(entry.key) or entry


def _is_wanted(entry: Entry, keys: Collection[str] | None) -> bool:
    return keys is None or any(key in keys for key in entry.sharing.members or [entry.key])


def _successor(old: Entry, new: Entry) -> Entry:
    """A task that existed needs a new token. One that may have existed keeps its own, and is looked for first."""
    earlier = Earlier(
        arns=old.earlier.arns + ([old.task.arn] if old.task.arn else []),
        costs=old.earlier.costs | {old.run_id: old.cost_to(old.run_id)},
        unbilled=old.earlier.unbilled | {old.run_id: old.unbilled_to(old.run_id)},
        seconds=old.earlier.seconds | {old.run_id: old.seconds_to(old.run_id)},
    )
    new = replace(new, key=old.key, stem=new.key, earlier=earlier)
    if old.task.arn or old.task.first_try is None or old.sharing.place is not None:
        return replace(new, purchase=old.purchase + bool(old.task.arn))
    new = new.with_billing(
        region=old.billing.region, instance=old.billing.instance, reservation=old.billing.reservation
    )
    return replace(new.with_task(first_try=old.task.first_try), state="sending", stem=old.stem, purchase=old.purchase)
