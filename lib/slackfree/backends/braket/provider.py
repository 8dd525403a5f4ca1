"""Amazon Braket as a provider."""

import json
import warnings
from bisect import bisect_right
from contextlib import suppress
from datetime import UTC, datetime
from itertools import accumulate
from math import inf
from typing import Any

from slackfree.backends.braket import results
from slackfree.backends.braket.action import kind_of, program_set, wires_in
from slackfree.backends.braket.credentials import are_given
from slackfree.backends.braket.device import device_class, open_device, parsed
from slackfree.backends.braket.price import MOST_BYTES, Price, reservation_in_environment
from slackfree.backends.braket.service import REGIONS, Service, service_for
from slackfree.backends.paid import (
    AccountLimit,
    Action,
    Charge,
    Entry,
    Fetched,
    Gone,
    PaidBackend,
    Provider,
    Readout,
    ServiceError,
    Status,
    Tariff,
)
from slackfree.basics import Notice

IONQ_GATES, IONQ_RESERVED_GATES = 2000, 5000
"""The most in a circuit. The device's description does not state them."""


class Braket(Provider):
    name = "Braket"
    has_token = True

    def has_account(self) -> bool:
        return are_given()

    def devices(self) -> list[str]:
        """An account may be barred from some regions."""
        found, errors = set(), []
        for region in REGIONS:
            try:
                found.update(service_for("arn:aws:braket:", region).devices())
            except ServiceError as error:
                errors.append((region, error))
        if len(errors) == len(REGIONS):
            raise errors[0][1]
        for region, cause in errors:
            warnings.warn(f"{region} is left out: {cause}", Notice, stacklevel=2)
        return sorted(found)

    def describe(self, device: str, terms: Entry | None = None) -> PaidBackend:
        return open_device(parsed(device, _for_sale(service_for(device), device)))

    def allowance(self, terms: Entry) -> AccountLimit | None:
        if not terms.device or terms.billing.usd_a_minute is not None:
            # A description from a file names no device, and a simulator has no limit.
            return None
        limits = [limit for limit in _service(terms).spending_limits(terms.device) if _is_in_force(limit)]
        if not limits:
            return None
        left = min(float(e["spendingLimit"]) - float(e["totalSpend"]) - float(e["queuedSpend"]) for e in limits)
        left, name = max(left, 0.0), terms.device.rpartition("/")[2]
        return AccountLimit(f"USD {left:,.2f} is left of the account's spending limit for {name}.", Charge(left, inf))

    def approved(self, terms: Entry) -> Entry:
        return terms if terms.billing.bucket else terms.with_billing(bucket=_service(terms).default_bucket())

    def fault_in(self, entry: Entry, action: Action) -> str | None:
        most = IONQ_RESERVED_GATES if entry.billing.reservation else IONQ_GATES
        if "/ionq/" in entry.device and (gates := len(wires_in(action))) > most:
            return f"The circuit has {gates:,} gates, and IonQ takes {most:,}; ask for fewer --qubits or less --depth."
        return None

    def how_many_fit(self, actions: list[Action]) -> int:
        return bisect_right(list(accumulate(len(json.dumps(action)) for action in actions)), MOST_BYTES)

    def offer(self, entry: Entry) -> tuple[Entry, Tariff | None]:
        service = _service(entry)
        price = Price.of(json.loads(_for_sale(service, entry.device)["deviceCapabilities"]))
        if not entry.billing.reservation and entry.state != "sending":
            entry = entry.with_billing(reservation=reservation_in_environment(entry.device))
        return entry.with_billing(region=service.region), price.tariff(entry) if price else None

    def create(self, entry: Entry, actions: list[Action]) -> str:
        action, shots = program_set(actions) if entry.sharing.members else actions[0], entry.shots * len(actions)
        return _service(entry).create(
            entry.device, action, shots, entry.billing.bucket, entry.token, entry.billing.reservation
        )

    def find(self, entry: Entry, since: float) -> str | None:
        return _service(entry).find(entry.device, since, entry.token)

    def poll(self, entry: Entry) -> Status:
        try:
            reply = _service(entry).task(str(entry.task.arn))
        except ServiceError as error:
            if error.code != "ResourceNotFoundException":
                raise
            return Status("unknown")
        status, location = reply["status"], (reply["outputS3Bucket"], reply["outputS3Directory"])
        ended = status in ("FAILED", "CANCELLED")
        if status == "COMPLETED" or (ended and entry.sharing.members and reply.get("numSuccessfulShots")):
            return Status("completed", location=location)
        if ended:
            reason = f"The task ended as {status} ({reply.get('failureReason') or 'no reason given'})"
            return Status("failed", reason, location, unbilled=True)
        return Status("running" if status == "RUNNING" else "queued", location=location)

    def fetch(self, entry: Entry, action: Action) -> Fetched | None:
        return results.fetch(entry, action)

    def cancel(self, entry: Entry) -> None:
        try:
            _service(entry).cancel(str(entry.task.arn))
        except ServiceError as error:
            if error.code not in ("ConflictException", "ResourceNotFoundException"):
                raise

    def wires(self, action: Action) -> list[list[int]]:
        return wires_in(action)

    def read(self, result: Any, action: Action, measured: Any, shots: int) -> Readout:
        bits, facts = device_class(kind_of(action)).decode(result, measured, shots)
        return Readout(bits, _seconds_taken(result), facts.get("unloaded_share"))


def _service(entry: Entry) -> Service:
    return service_for(entry.device, entry.billing.region)


def _for_sale(service: Service, device: str) -> dict[str, Any]:
    """The reply of GetDevice."""
    name = device.rpartition("/")[2]
    try:
        reply = service.device(device)
    except ServiceError as error:
        if error.code not in ("ResourceNotFoundException", "DeviceRetiredException"):
            raise
        raise Gone(f"Braket no longer lists {name}.") from None
    if reply.get("deviceStatus") == "RETIRED":
        raise Gone(f"{name} is retired.")
    return reply


def _is_in_force(limit: dict[str, Any]) -> bool:
    period, now = limit.get("timePeriod") or {}, datetime.now(UTC)
    return bool(period.get("startAt", now) <= now <= period.get("endAt", now))


def _seconds_taken(result: Any) -> float:
    """From creation to the end, queueing included."""
    with suppress(KeyError, TypeError, ValueError):
        start, end = (datetime.fromisoformat(result["taskMetadata"][key]) for key in ("createdAt", "endedAt"))
        return (end - start).total_seconds()
    return 0.0
