"""What a provider says of a task, as a change to its entry."""

import time
from dataclasses import replace

from slackfree.backends.paid.entry import CAP_GROWTH, Entry
from slackfree.backends.paid.ledger import Ledger
from slackfree.backends.paid.provider import ServiceError, Status, provider_of
from slackfree.backends.paid.sending import settle_seconds
from slackfree.backends.paid.usage import book_at_cap, with_usage

UNKNOWN_SECONDS = 3600.0
"""A task that the provider still does not know after this long is not waited for."""
FORGOTTEN_SECONDS = 90 * 86400.0
USAGE_WAIT = 6
"""A job's usage is waited for so many settling times after its end. It is then booked at its cap for now."""
AGAIN = "--retry-failed buys it again"


def polled(ledger: Ledger, entry: Entry) -> Entry:
    """A task that is `sent`, as it stands now."""
    status = provider_of(entry.device).poll(entry)
    if status.state == "unknown":
        new = _unknown(ledger, entry)
    else:
        bucket, directory = status.location or (entry.billing.bucket, entry.task.directory)
        new = replace(entry.with_task(directory=directory, stuck=False).with_billing(bucket=bucket), reason=None)
        if status.state in ("completed", "failed"):
            new = _ended(ledger, new, status)
    if new != entry:
        ledger.put(new)
    if new.charge != entry.charge:
        ledger.charge(new, new.cost, regardless=True, seconds=new.seconds)
    return new


def _ended(ledger: Ledger, entry: Entry, status: Status) -> Entry:
    if status.usage:
        entry = with_usage(entry, status.usage)
    elif entry.seconds:
        entry = entry.with_task(ended=entry.task.ended or time.time())
        if time.time() < (entry.task.ended or 0.0) + USAGE_WAIT * settle_seconds():
            return entry
        entry = book_at_cap(ledger, entry)
    if status.state == "completed":
        return replace(entry, state="completed")
    again = f"{AGAIN}, with {CAP_GROWTH:g} times the cap" if status.hit_cap else AGAIN
    reason = f"{status.reason}; {again}."
    return replace(entry.with_task(unbilled=status.unbilled, hit_cap=status.hit_cap), state="failed", reason=reason)


def _unknown(ledger: Ledger, entry: Entry) -> Entry:
    """A new task may not show yet, and an old one is forgotten while its result stays. Only a result tells."""
    provider, age = provider_of(entry.device), time.time() - (entry.task.first_try or 0.0)
    try:
        if (
            provider.fetch(entry.with_sharing(place=0 if entry.sharing.members else None), ledger.actions(entry)[0])
            is not None
        ):
            return replace(entry.with_task(stuck=False), state="completed", reason=None)
    except ServiceError as error:
        # Without the right to list a bucket, a missing result is a 403.
        if error.code not in ("AccessDenied", "403"):
            raise
    else:
        if age > FORGOTTEN_SECONDS:
            return replace(
                entry, state="failed", reason=f"{provider.name} has neither the task nor its result; {AGAIN}."
            )
    reason = f"{provider.name} does not know the task; are these the credentials of the account that bought it?"
    return replace(entry.with_task(stuck=True), reason=reason) if age > UNKNOWN_SECONDS else entry
