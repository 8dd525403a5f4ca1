"""Moving a store's purchases along: enter, send, poll, fetch and cancel."""

import time
from collections.abc import Collection
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any

from slackfree.backends.braket import sending
from slackfree.backends.braket.action import Action, difference
from slackfree.backends.braket.ledger import OPEN, UNSENT, Entry, Ledger
from slackfree.backends.braket.limits import Limits
from slackfree.backends.braket.price import billed_minutes
from slackfree.backends.braket.service import PREFIX, ServiceError, service_for
from slackfree.basics import Folder, RunError, digest

UNKNOWN_SECONDS = 3600.0
"""A task that Braket still does not know after this long is not waited for."""
FORGOTTEN_SECONDS = 90 * 86400.0
MISSES = 3
CANCEL_SECONDS = 0.5
"""Braket allows two cancellations a second."""
_AGAIN = "--retry-failed buys it again"


class Buyer:
    """Every change to an entry happens under its device's lock, so any number of processes may share a store.

    Tasks in flight are counted from the ledger, not kept as slots: they outlive the process that sent them.
    """

    def __init__(self, folder: Folder, limits: Limits) -> None:
        self.ledger, self.limits = Ledger(folder), limits

    def lock(self, device: str) -> AbstractContextManager[object]:
        return self.ledger.folder.lock(f"device-{digest(device)[:12]}")

    def buy(self, new: Entry, action: Action, send: bool = True) -> Entry:
        """Enter an approved purchase, and send it if there is room. If the ledger has it already, that one serves."""
        with self.lock(new.device):
            entry = self.ledger.find(new.key)
            if entry is None or not (entry.budget == new.budget or entry.stands(new.retry)):
                entry = self._enter(new if entry is None else _successor(entry, new), action)
            if send and entry.state == UNSENT and self._room(entry.device) > 0:
                entry = sending.send(self.ledger, entry, self.limits)
            return entry

    def ask_again(self, found: Entry) -> None:
        """Allow one more create of a task in doubt whose last was turned down."""
        with self.lock(found.device):
            if (entry := self.ledger.find(found.key)) and entry.state == "sending" and entry.rebuffed is not None:
                self.ledger.put(replace(entry, asked_again=True, stuck=False))

    def advance(self, keys: Collection[str] | None = None) -> None:
        """Poll every open task once, and send unsent ones as room allows.

        With `keys`, other tasks are still polled, since they take up room, but none is sent.
        """
        for device in sorted({entry.device for entry in self.ledger.open_entries()}):
            with self.lock(device):
                entries = [self._poll(entry, keys) for entry in self.ledger.open_entries() if entry.device == device]
                room = self._room(device)
                for entry in entries:
                    if entry.state == UNSENT and room > 0 and (keys is None or entry.key in keys):
                        # While the service turns one task away, it is no use to offer it the rest.
                        state = sending.send(self.ledger, entry, self.limits).state
                        room = {"sent": room - 1, "refused": room}.get(state, 0)

    def result(self, found: Entry) -> tuple[Entry, Any]:
        """A completed task's results.json, checked against what was sent. With None, the entry says why.

        An error leaves the entry completed, so that the next try fetches again and buys nothing.
        """
        with self.lock(found.device):
            if (entry := self.ledger.find(found.key) or found).state != "completed":
                return entry, None
            if (result := self._fetch(entry)) is None:
                if entry.misses >= MISSES:
                    raise RunError(f"The result of {entry.arn} is not at s3://{entry.bucket}/{entry.directory}.")
                return self.ledger.open(replace(entry, state="sent", misses=entry.misses + 1)), None
            if other := difference(result, entry.device, self.ledger.action(entry), entry.shots):
                reason = f"The result of {entry.arn} is for another {other} than was sent; {_AGAIN}."
                return self.ledger.put(replace(entry, state="failed", reason=reason)), None
            if entry.usd_a_minute is not None and (minutes := billed_minutes(result)):
                entry = self.ledger.put(replace(entry, cost=entry.usd_a_minute * minutes))
                self.ledger.charge(entry, entry.cost, regardless=True)
            return entry, result

    def cancel(self, found: Entry) -> bool:
        """Withdraw an unsent task, or ask Braket to cancel a queued one. A running task is left to finish."""
        with self.lock(found.device):
            entry = self.ledger.find(found.key) or found
            entry = sending.recover(self.ledger, entry) if entry.state == "sending" else entry
            if entry.state in (UNSENT, "sending"):
                self.ledger.put(replace(entry, state="failed", reason=f"Cancelled before it was sent; {_AGAIN}."))
                return True
            service = service_for(entry.device, entry.region)
            try:
                if entry.state != "sent" or service.task(str(entry.arn))["status"] not in ("CREATED", "QUEUED"):
                    return False
                service.cancel(str(entry.arn))
            except ServiceError as error:
                if error.code in ("ConflictException", "ResourceNotFoundException"):
                    return False
                raise
            time.sleep(CANCEL_SECONDS)
            return True

    def _enter(self, entry: Entry, action: Action) -> Entry:
        self.ledger.keep_action(entry.key, action)
        if self.ledger.charge(entry, entry.cost) or entry.state == "sending":
            return self.ledger.open(entry)
        return sending.turn_down(self.ledger, entry, sending.over_budget(entry, entry.cost))

    def _room(self, device: str) -> int:
        busy = sum(e.device == device and e.state in ("sending", "sent") for e in self.ledger.open_entries())
        return self.limits.in_flight(device) - busy

    def _poll(self, entry: Entry, keys: Collection[str] | None) -> Entry:
        if entry.state not in OPEN:
            self.ledger.close(entry.key)
        try:
            if entry.state == "sending" and (keys is None or entry.key in keys):
                entry = sending.send(self.ledger, entry, self.limits)
            elif entry.state == "sending":
                entry = sending.recover(self.ledger, entry)
            new = self._described(entry) if entry.state == "sent" else entry
        except ServiceError as error:
            if error.passing:
                return entry
            raise
        return entry if new == entry else self.ledger.put(new)

    def _described(self, entry: Entry) -> Entry:
        try:
            task = service_for(entry.device, entry.region).task(str(entry.arn))
        except ServiceError as error:
            if error.code != "ResourceNotFoundException":
                raise
            return self._unknown(entry)
        entry = replace(entry, directory=task["outputS3Directory"], bucket=task["outputS3Bucket"])
        if task["status"] in ("FAILED", "CANCELLED"):
            reason = f"The task ended as {task['status']} ({task.get('failureReason') or 'no reason given'})"
            return replace(entry, state="failed", reason=f"{reason}; {_AGAIN}.")
        return replace(entry, state="completed" if task["status"] == "COMPLETED" else "sent", reason=None, stuck=False)

    def _unknown(self, entry: Entry) -> Entry:
        """A new task may not show yet, and an old one is forgotten while its result stays. Only a result tells."""
        entry = replace(entry, directory=entry.directory or f"{PREFIX}/{str(entry.arn).rpartition('/')[2]}")
        age = time.time() - (entry.first_try or 0.0)
        try:
            if self._fetch(entry) is not None:
                return replace(entry, state="completed", reason=None, stuck=False)
        except ServiceError as error:
            # Without s3:ListBucket, a missing key is a 403.
            if error.code not in ("AccessDenied", "403"):
                raise
        else:
            if age > FORGOTTEN_SECONDS:
                return replace(entry, state="failed", reason=f"Braket has neither the task nor its result; {_AGAIN}.")
        reason = "Braket does not know the task; are these the credentials of the account that bought it?"
        return replace(entry, reason=reason, stuck=True) if age > UNKNOWN_SECONDS else entry

    def _fetch(self, entry: Entry) -> Any:
        try:
            result = service_for(entry.device, entry.region).result(entry.bucket, str(entry.directory))
        except ServiceError as error:
            if error.code in ("NoSuchKey", "404"):
                return None
            raise
        except ValueError:
            result = None
        if not isinstance(result, dict):
            raise RunError(f"s3://{entry.bucket}/{entry.directory}/results.json is no task's result.")
        return result


def _successor(old: Entry, new: Entry) -> Entry:
    """A task that existed needs a new token. One that may have existed keeps its own, and is looked for first."""
    earlier = old.earlier_costs | {old.run_id: old.cost_to(old.run_id)}
    arns = old.earlier_arns + ([old.arn] if old.arn else [])
    new = replace(new, key=old.key, stem=new.key, earlier_arns=arns, earlier_costs=earlier)
    if old.arn or old.first_try is None:
        return replace(new, purchase=old.purchase + bool(old.arn))
    doubt: dict[str, Any] = {name: getattr(old, name) for name in ("stem", "purchase", "first_try", "region")}
    return replace(new, state="sending", **doubt)
