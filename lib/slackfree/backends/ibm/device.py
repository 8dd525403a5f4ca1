"""An IBM device, as read once before any work, and what its time costs."""

from typing import Any

from slackfree.backends.ibm.billing import MOST_EXECUTIONS, TimePrice
from slackfree.backends.ibm.jobs import action_of, check_options
from slackfree.backends.paid import Entry, PaidBackend, Program, Tariff
from slackfree.backends.paid.device import ONLINE
from slackfree.basics import InputError, Settings, Spending
from slackfree.circuits import Circuit
from slackfree.devices import Layout
from slackfree.devices.target import chip_of, compiled, counts_of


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
        self.queue = str(status.pending_jobs)
        if not status.operational:
            self.status = "OFFLINE"

    def check(self, settings: Settings) -> None:
        if settings.compiler != "native":
            raise InputError("IBM takes only circuits in a device's own gates, so --compiler service does not apply.")
        if settings.sampler_options:
            check_options(settings.sampler_options, settings.shots, self.target)

    def compile(self, circuit: Circuit, layout: Layout, compiler: str) -> Program:
        assert self.chip is not None
        sent = compiled(circuit, layout, self.chip, self.target)
        action = action_of(sent)
        return Program(action, action["measured"], *counts_of(sent))

    def terms(self, wanted: Entry, spending: Spending) -> Entry:
        if spending.reservation:
            raise InputError(f"--reservation is for a Braket device, and {self.name} is IBM's.")
        wanted = wanted.with_billing(instance=self.instance, decoupled=True)
        if self.is_free:
            return wanted.with_billing(usd_a_minute=0.0)
        return wanted.with_billing(usd_a_minute=spending.minute_price, usd_a_unit=spending.unit_price)

    def tariff(self, terms: Entry) -> Tariff:
        return TimePrice(self.repetition_delay).tariff(terms)

    def facts(self) -> dict[str, Any]:
        return super().facts() | {"price_usd": 0.0 if self.is_free else Spending().minute_price, "price_unit": "minute"}
