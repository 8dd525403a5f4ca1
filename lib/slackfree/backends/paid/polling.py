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


def polled(ledger: Ledger, task: Entry) -> Entry:
    """A task that is `sent`, as it stands now."""
    status = provider_of(task.device).poll(task)
    if status.state == "unknown":
        new = _unknown(ledger, task)
    else:
        bucket, directory = status.location or (task.bucket, task.directory)
        new = replace(task, bucket=bucket, directory=directory, reason=None, stuck=False)
        if status.state in ("completed", "failed"):
            new = _ended(ledger, new, status)
    if new != task:
        ledger.put(new)
    if new.charge != task.charge:
        ledger.charge(new, new.cost, regardless=True, seconds=new.seconds)
    return new


def _ended(ledger: Ledger, task: Entry, status: Status) -> Entry:
    if status.usage:
        task = with_usage(task, status.usage)
    elif task.seconds:
        task = replace(task, ended=task.ended or time.time())
        if time.time() < (task.ended or 0.0) + USAGE_WAIT * settle_seconds():
            return task
        task = book_at_cap(ledger, task)
    if status.state == "completed":
        return replace(task, state="completed")
    again = f"{AGAIN}, with {CAP_GROWTH:g} times the cap" if status.hit_cap else AGAIN
    reason = f"{status.reason}; {again}."
    return replace(task, state="failed", reason=reason, unbilled=status.unbilled, hit_cap=status.hit_cap)


def _unknown(ledger: Ledger, task: Entry) -> Entry:
    """A new task may not show yet, and an old one is forgotten while its result stays. Only a result tells."""
    provider, age = provider_of(task.device), time.time() - (task.first_try or 0.0)
    try:
        if provider.fetch(replace(task, place=0 if task.members else None), ledger.actions(task)[0]) is not None:
            return replace(task, state="completed", reason=None, stuck=False)
    except ServiceError as error:
        # Without the right to list a bucket, a missing result is a 403.
        if error.code not in ("AccessDenied", "403"):
            raise
    else:
        if age > FORGOTTEN_SECONDS:
            return replace(
                task, state="failed", reason=f"{provider.name} has neither the task nor its result; {AGAIN}."
            )
    reason = f"{provider.name} does not know the task; are these the credentials of the account that bought it?"
    return replace(task, reason=reason, stuck=True) if age > UNKNOWN_SECONDS else task
