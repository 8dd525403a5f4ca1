"""What a task costs."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import Any

from slackfree.backends.braket.action import OPENQASM, PROGRAM_SET
from slackfree.backends.paid import Charge, Entry, Tariff


@dataclass(frozen=True)
class Simulation:
    """How long SV1 may run."""

    qubits: int = 31
    minutes: float = 180.0
    """Braket ends a simulation of up to so many qubits after this long…"""
    minutes_above: float = 660.0
    """…and a wider one after this."""
    quick_qubits: int = 21
    """Up to here a minute is allowed, and about twice as long for each qubit more."""
    least_seconds: float = 3.0
    """What is billed for any task."""


SIMULATION = Simulation()
MOST_BYTES = 4_900_000
"""An action may have 5 MB."""


def minutes_at_most(qubits: int) -> float:
    """Braket's own limit from 29 qubits up, and an upper estimate below that."""
    if qubits > SIMULATION.qubits:
        return SIMULATION.minutes_above
    if qubits <= SIMULATION.quick_qubits:
        return 1.0
    return min(SIMULATION.minutes, 2 * SIMULATION.minutes * 2.0 ** (qubits - SIMULATION.qubits + 1))


@dataclass(frozen=True)
class Price:
    usd: float
    unit: str
    density_matrix: bool = False
    """Such a simulator's state is as large as a state vector of twice the qubits."""
    most_executables: int = 1
    most_total_shots: int = 0
    """These two limit a program set."""
    least_total_shots: int = 0

    @classmethod
    def of(cls, capabilities: Any) -> Price | None:
        """None if the device states no price that a budget could hold it to."""
        stated, actions = capabilities["service"].get("deviceCost") or {}, capabilities["action"]
        if stated.get("unit") not in ("shot", "task", "minute"):
            return None
        noisy = "braket_noise_kraus" in (actions.get(OPENQASM, {}).get("supportedPragmas") or ())
        sets = actions.get(PROGRAM_SET, {})
        limits = [sets.get(key) or 0 for key in ("maximumExecutables", "maximumTotalShots", "minimumTotalShots")]
        return cls(float(stated["price"]), stated["unit"], noisy, *limits)

    def tariff(self, terms: Entry) -> Tariff:
        """A simulator charges no fee for a task, and a reservation has been paid for by the hour."""
        if self.unit == "minute":
            minutes = minutes_at_most(2 * terms.billing.qubits if self.density_matrix else terms.billing.qubits)
            return Tariff(Charge(), Charge(self.usd * minutes), usd_a_minute=self.usd)
        most = max(min(self.most_executables, self.most_total_shots // terms.shots), 1)
        # Any two circuits must make a set that the device takes.
        most = most if 2 * terms.shots >= self.least_total_shots else 1
        if terms.billing.reservation:
            return Tariff(Charge(), Charge(), most, most_bytes=MOST_BYTES)
        circuit = Charge(self.usd * (terms.shots if self.unit == "shot" else 1))
        return Tariff(Charge(terms.billing.fee), circuit, most, most_bytes=MOST_BYTES)


def reservation_in_environment(device: str) -> str:
    """As the SDK's `DirectReservation` leaves it."""
    reserved = os.getenv("AMZN_BRAKET_RESERVATION_DEVICE_ARN") == device
    return os.getenv("AMZN_BRAKET_RESERVATION_TIME_WINDOW_ARN", "") if reserved else ""


def billed_minutes(result: Any) -> float | None:
    """From a simulator's result, if it says."""
    milliseconds = ((result.get("additionalMetadata") or {}).get("simulatorMetadata") or {}).get("executionDuration")
    if not isinstance(milliseconds, int | float):
        return None
    return max(milliseconds / 1000, SIMULATION.least_seconds) / 60
