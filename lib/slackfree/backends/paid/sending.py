"""Creating a task at most once, and only at a price that its budget allows.

The caller holds the device's lock. An entry says `sending` before any create goes out, and stays so for as long as
one may have gone through: an empty search proves nothing, and a refusal speaks only for its own request. Whoever
finds it so searches for the task's tag before creating again, with the same token.
"""

import os
import time
from dataclasses import replace

from slackfree.backends.paid.entry import Entry
from slackfree.backends.paid.ledger import Ledger
from slackfree.backends.paid.limits import Limits
from slackfree.backends.paid.provider import Declined, Lapsed, ServiceError, provider_of
from slackfree.backends.paid.tariff import Charge

TRIES = 4
BACKOFF_SECONDS = 0.25
CLOCK_SKEW = 3600.0
REST = 12
"""After a refusal in doubt, only searches are made for this many settling times. So they are after any doubt, where the
service takes no token."""
_OVER_BUDGET = "more than is left of its budget"
_DOUBT = (
    "An earlier request may have created the task, so collect keeps looking; the same command tries again, and "
    "cancel gives up."
)


def settle_seconds() -> float:
    """How long a task that may exist is given to show up in searches."""
    return float(os.environ.get("SLACKFREE_SETTLE_SECONDS", "10"))


def recover(ledger: Ledger, entry: Entry) -> Entry:
    """Look for a `sending` entry's task. It is `sent` afterwards if there is one."""
    assert entry.task.first_try is not None
    provider, since = provider_of(entry.device), entry.task.first_try - CLOCK_SKEW
    ended = entry.task.last_try or time.time()
    wait = min(ended - time.time(), 0) + settle_seconds()
    arn = provider.find(entry, since)
    if arn is None and wait > 0:
        time.sleep(wait)
        arn = provider.find(entry, since)
    if arn:
        return _sent(ledger, entry, arn)
    return entry if entry.task.last_try else ledger.put(entry.with_task(last_try=ended))


def send(ledger: Ledger, entry: Entry, limits: Limits) -> Entry:
    """Try a few times. An entry that is not `sent` or `refused` afterwards is left for a later call."""
    for attempt in range(TRIES):
        time.sleep(BACKOFF_SECONDS * (2**attempt - 1))
        try:
            entry = recover(ledger, entry) if entry.state == "sending" else entry
            if entry.state == "sent" or _resting(entry):
                break
            if entry.task.rebuffed is None or entry.task.asked_again:
                entry = _create(ledger, entry, limits)
            elif not entry.task.stuck:
                entry = ledger.put(entry.with_task(stuck=True))
        except ServiceError as error:
            entry = ledger.put(replace(ledger.find(entry.key) or entry, reason=str(error)))
            if not error.passing:
                raise
        else:
            break
    return entry


def turn_down(ledger: Ledger, entry: Entry, reason: str) -> Entry:
    if entry.state == "sending":
        doubt = f"{reason} {_DOUBT}"
        return ledger.put(replace(entry.with_task(rebuffed=time.time(), asked_again=False), reason=doubt))
    entry = ledger.put(replace(entry, state="refused", reason=reason))
    ledger.charge(entry, 0.0)
    ledger.announce(entry)
    return entry


def over_budget(charge: Charge) -> str:
    if charge.seconds:
        price = f"may now take {charge.seconds:.1f} s and USD {charge.usd:.2f}"
        return f"The job {price}, {_OVER_BUDGET}; give the command a new --max-seconds or --max-cost."
    return f"The task now costs USD {charge.usd:.2f}, {_OVER_BUDGET}; give the command a new --max-cost."


def is_over_budget(entry: Entry) -> bool:
    return entry.state == "refused" and _OVER_BUDGET in (entry.reason or "")


def _resting(entry: Entry) -> bool:
    doubts = [entry.task.rebuffed]
    if entry.state == "sending" and not provider_of(entry.device).has_token:
        doubts.append(entry.task.last_try)
    return any(since is not None and time.time() < since + REST * settle_seconds() for since in doubts)


def _sent(ledger: Ledger, entry: Entry, arn: str) -> Entry:
    entry = ledger.open(replace(entry.with_task(arn=arn, rebuffed=None, stuck=False), state="sent", reason=None))
    ledger.announce(entry)
    return entry


def _create(ledger: Ledger, entry: Entry, limits: Limits) -> Entry:
    """Raises what may pass, and a lapsed login."""
    provider, actions = provider_of(entry.device), ledger.actions(entry)
    try:
        offered, tariff = provider.offer(entry)
    except Declined as error:
        return turn_down(ledger, entry, str(error))
    if tariff is None:
        return turn_down(ledger, entry, "The device no longer states a price.")
    charge = tariff.of(entry.circuits)
    if entry.state == "sending":
        # A task in doubt may exist at the earlier price.
        charge = Charge(max(charge.usd, entry.cost), max(charge.seconds, entry.seconds))
    if not ledger.charge(entry, charge.usd, seconds=charge.seconds):
        return turn_down(ledger, entry, over_budget(charge))

    limits.pace(entry.device)
    priced = offered.costing(charge).with_billing(usd_a_minute=tariff.usd_a_minute)
    trying = ledger.put(
        replace(priced.with_task(first_try=entry.task.first_try or time.time(), last_try=None), state="sending")
    )
    try:
        return _sent(ledger, trying, provider.create(trying, actions))
    except ServiceError as error:
        ledger.put(entry if error.rejected else trying.with_task(last_try=time.time()))
        if not error.rejected or error.passing or isinstance(error, Lapsed):
            raise
        faulty = [place for place in error.faulty if place < len(entry.sharing.members) and entry.state != "sending"]
        return turn_down(ledger, entry.with_sharing(faulty=faulty), str(error))
