"""An IBM device, as read once before any work, and what its time costs."""

from dataclasses import dataclass
from typing import Any

from slackfree.backends.ibm.jobs import action_of
from slackfree.backends.paid import Charge, Entry, PaidBackend, Program, Tariff
from slackfree.backends.paid.device import ONLINE
from slackfree.basics import InputError, Settings, Spending
from slackfree.circuits import Circuit
from slackfree.devices import Layout
from slackfree.devices.target import chip_of, compiled, counts_of


@dataclass(frozen=True)
class Timing:
    """A job is cancelled at its cap and billed all the same, so the cap is about twice what IBM's guide estimates."""

    job_seconds: float = 5.0
    """The guide has 2. A cap is in whole seconds, and one of these may be lost in rounding down."""
    margin: float = 2.0
    circuit_seconds: float = 1e-4
    """Of one shot, without the delay before the next."""
    repetition_delay: float = 2.5e-4
    """Where a device states none."""


TIMING = Timing()
MOST_EXECUTIONS = 10_000_000
"""Circuits times shots, in one job."""
MOST_CIRCUITS = 100
"""IBM states no limit, but a job that fails takes all its circuits with it."""


def tariff_for(terms: Entry, repetition_delay: float | None) -> Tariff:
    price = terms.billing.usd_a_minute or 0.0
    second = Charge(price / 60, 1.0) * terms.billing.headroom
    shot_seconds = TIMING.margin * (TIMING.circuit_seconds + (repetition_delay or TIMING.repetition_delay))
    most = max(min(MOST_CIRCUITS, MOST_EXECUTIONS // terms.shots), 1)
    return Tariff(second * TIMING.job_seconds, second * (terms.shots * shot_seconds), most, price)


class IbmDevice(PaidBackend):
    least_shots, most_shots = 1, MOST_EXECUTIONS

    def __init__(self, backend: Any, instance: str, is_free: bool) -> None:
        self.name, self.arn, self.instance = backend.name, f"ibm:{backend.name}", instance
        self.target, self.qubits = backend.target, backend.num_qubits
        self.chip = chip_of(self.target, self.name)
        self.platform = "mock" if backend.is_mock or self.name.startswith("mock_") else "hardware"
        self.is_free = is_free or self.platform == "mock"
        self.repetition_delay: float | None = getattr(backend.configuration(), "default_rep_delay", None)
        status = backend.status()
        self.status = ONLINE if status.status_msg == "active" else status.status_msg.upper()
        if not status.operational:
            self.status = "OFFLINE"

    def check(self, settings: Settings) -> None:
        if settings.compiler != "native":
            raise InputError("IBM takes only circuits in a device's own gates, so --compiler service does not apply.")

    def compile(self, circuit: Circuit, layout: Layout, compiler: str) -> Program:
        assert self.chip is not None
        sent = compiled(circuit, layout, self.chip, self.target)
        action = action_of(sent)
        return Program(action, action["measured"], *counts_of(sent))

    def terms(self, wanted: Entry, spending: Spending) -> Entry:
        if spending.reservation:
            raise InputError(f"--reservation is for a Braket device, and {self.name} is IBM's.")
        if self.is_free:
            return wanted.with_billing(instance=self.instance, usd_a_minute=0.0)
        return wanted.with_billing(
            instance=self.instance, usd_a_minute=spending.minute_price, usd_a_unit=spending.unit_price
        )

    def tariff(self, terms: Entry) -> Tariff:
        return tariff_for(terms, self.repetition_delay)

    def facts(self) -> dict[str, Any]:
        return super().facts() | {"price_usd": 0.0 if self.is_free else Spending().minute_price, "price_unit": "minute"}
