"""What a job has used. Until its provider states that, it is booked at its cap, and the ledger goes on asking.

`estimates/` has each such task as it was booked. `restate/` names each run whose row may not show what it has cost.
"""

import time
from dataclasses import dataclass, replace

from slackfree.backends.paid.entry import Entry
from slackfree.backends.paid.ledger import Ledger
from slackfree.backends.paid.provider import Usage, provider_of

AT_CAP = "A job's usage has not been stated, so it is booked at its cap."
PATIENCE_SECONDS = 7 * 86400.0
"""After this long the cap stands, so that an account which may not read usage is not asked for ever."""


@dataclass(frozen=True)
class Estimate:
    booked: Entry
    payers: dict[str, str]
    """The run that is charged for each of its purchases, by the purchase's key."""

    @property
    def file(self) -> str:
        return f"estimates/{self.booked.token}.json"


def with_usage(entry: Entry, usage: Usage) -> Entry:
    """Units are what is billed, and no fixed time makes one. Without a stated time, the budget keeps the cap's."""
    minute_price = entry.billing.usd_a_minute or 0.0
    if usage.units is None:
        cost = minute_price * (usage.seconds or 0.0) / 60
    else:
        cost = usage.units * (minute_price if entry.billing.usd_a_unit is None else entry.billing.usd_a_unit)
    if usage.seconds is None:
        return replace(entry.with_task(untimed=True), cost=cost)
    return replace(entry, cost=cost, seconds=usage.seconds)


def book_at_cap(ledger: Ledger, carrier: Entry) -> Entry:
    purchases = filter(None, map(ledger.find, carrier.sharing.members or [carrier.key]))
    estimate = Estimate(carrier, {entry.key: entry.run_id for entry in purchases})
    ledger.write(estimate.file, {"task": carrier.to_json(), "payers": estimate.payers})
    for run_id in estimate.payers.values():
        mark_for_restating(ledger, run_id, carrier.device)
    return replace(carrier, reason=AT_CAP)


def estimates(ledger: Ledger) -> list[Estimate]:
    found = (ledger.read(f"estimates/{token}.json") for token in ledger.keys("estimates"))
    return [Estimate(Entry.from_json(content["task"]), content["payers"]) for content in found if content]


def mark_for_restating(ledger: Ledger, run_id: str, device: str) -> None:
    ledger.write(f"restate/{run_id}.json", device)


def marked_for_restating(ledger: Ledger) -> dict[str, list[str]]:
    """The runs' ids, by device."""
    marked: dict[str, list[str]] = {}
    for run_id in ledger.keys("restate"):
        if device := ledger.read(f"restate/{run_id}.json"):
            marked.setdefault(device, []).append(run_id)
    return marked


def settle(ledger: Ledger, estimate: Estimate) -> None:
    """Book its usage, if that is stated now. The caller holds the device's lock."""
    booked = estimate.booked
    if ledger.read(estimate.file) is None:
        return
    usage = provider_of(booked.device).poll(booked).usage
    if usage is None:
        if time.time() > (booked.task.ended or 0.0) + PATIENCE_SECONDS:
            ledger.folder.remove(estimate.file)
        return

    stated, current = with_usage(booked, usage), ledger.stored(booked.key)
    for run_id in estimate.payers.values():
        mark_for_restating(ledger, run_id, booked.device)
    if current.task.arn == booked.task.arn:
        reason = None if current.reason == AT_CAP else current.reason
        ledger.put(replace(current.costing(stated.charge).with_task(untimed=stated.task.untimed), reason=reason))
    ledger.charge(stated, stated.cost, regardless=True, seconds=stated.seconds)
    # A correction must not be made twice, so the estimate goes first.
    ledger.folder.remove(estimate.file)
    for key, payer in estimate.payers.items():
        if booked.task.arn in (successor := ledger.stored(key)).earlier.arns:
            ledger.put(_corrected(successor, payer, booked, stated))


def _corrected(successor: Entry, payer: str, booked: Entry, stated: Entry) -> Entry:
    """A purchase that has been bought again meanwhile holds its share of the cap among its earlier costs."""
    cost = successor.earlier.costs[payer] + (stated.cost - booked.cost) / booked.circuits
    seconds = successor.earlier.seconds[payer] + (stated.known_seconds - booked.seconds) / booked.circuits
    earlier = successor.earlier
    earlier = replace(earlier, costs=earlier.costs | {payer: cost}, seconds=earlier.seconds | {payer: seconds})
    return replace(successor, earlier=earlier)
