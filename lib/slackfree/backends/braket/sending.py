"""Creating a task at most once.

The caller holds the device's lock. An entry says `sending` before any create goes out. Whoever finds it
so, after a lost reply or a crash, searches for the task's tag before creating again, with the same token.
"""

import os
import time
from dataclasses import replace

from slackfree.backends.braket.ledger import Entry, Ledger
from slackfree.backends.braket.limits import Limits
from slackfree.backends.braket.service import ServiceError, service_for

TRIES = 4
CLOCK_SKEW = 3600.0


def settle_seconds() -> float:
    """How long a task that may exist is given to show up in searches."""
    return float(os.environ.get("SLACKFREE_SETTLE_SECONDS", "10"))


def recover(ledger: Ledger, entry: Entry) -> Entry:
    """Resolve a `sending` entry into `sent`, or back into `held` if no task exists."""
    assert entry.first_try is not None and entry.last_try is not None
    service, since = service_for(entry.device), entry.first_try - CLOCK_SKEW
    arn = service.find(entry.device, since, entry.token)
    if arn is None and (wait := entry.last_try + settle_seconds() - time.time()) > 0:
        time.sleep(min(wait, settle_seconds()))
        arn = service.find(entry.device, since, entry.token)
    return ledger.put(replace(entry, state="sent", arn=arn, reason=None) if arn else replace(entry, state="held"))


def send(ledger: Ledger, entry: Entry, limits: Limits) -> Entry:
    """Try a few times. An entry that is not `sent` or `refused` afterwards is left for a later call."""
    program = ledger.order(entry.run_id)["program"]
    for attempt in range(TRIES):
        time.sleep(0.25 * (2**attempt - 1))
        try:
            entry = recover(ledger, entry) if entry.state == "sending" else entry
        except ServiceError as error:
            entry = ledger.put(replace(entry, reason=str(error)))
            continue
        if entry.state != "held":
            break
        entry = _create(ledger, entry, program, limits)
        if entry.state in ("sent", "refused"):
            break
    return entry


def _create(ledger: Ledger, entry: Entry, program: str, limits: Limits) -> Entry:
    service = service_for(entry.device)
    limits.pace(entry.device)
    now = time.time()
    entry = ledger.put(replace(entry, state="sending", first_try=entry.first_try or now, last_try=now))
    try:
        arn = service.create(entry.device, program, entry.shots, entry.bucket, entry.token)
    except ServiceError as error:
        if error.rejected:
            return ledger.put(replace(entry, state="held" if error.passing else "refused", reason=str(error)))
        return ledger.put(replace(entry, last_try=time.time(), reason=str(error)))
    return ledger.put(replace(entry, state="sent", arn=arn, reason=None))
