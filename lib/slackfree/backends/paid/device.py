"""A device that is paid for, as read once before any work."""

import warnings
from abc import abstractmethod
from statistics import median
from typing import Any

from slackfree.backends.backend import Backend
from slackfree.backends.paid.entry import Entry
from slackfree.backends.paid.program import Program
from slackfree.backends.paid.tariff import Tariff
from slackfree.basics import Bits, InputError, Notice, RunError, Settings, Spending
from slackfree.circuits import Circuit
from slackfree.devices import Layout

ONLINE = "ONLINE"


class PaidBackend(Backend):
    paid = True
    arn: str
    """Its name in the ledger: its ARN, or `ibm:NAME`."""
    name: str
    status: str | None
    qubits: int
    """As stated, usable or not."""
    least_shots: int
    most_shots: int
    queue: str | None = None
    """How many tasks wait for it, as its provider puts it."""

    @abstractmethod
    def compile(self, circuit: Circuit, layout: Layout, compiler: str) -> Program:
        """The same circuit and layout must give the same action, which names the purchase."""

    @abstractmethod
    def terms(self, wanted: Entry, spending: Spending) -> Entry:
        """The purchase, with what only this provider needs to know of it."""

    @abstractmethod
    def tariff(self, terms: Entry) -> Tariff | None:
        """None if it states no price that a budget could hold it to."""

    def require_tariff(self, terms: Entry) -> Tariff:
        if (tariff := self.tariff(terms)) is None:
            raise InputError(f"{self.name} states no price, so --max-cost could not hold; use braket:local.")
        return tariff

    def shots_range(self, terms: Entry | None) -> tuple[int, int]:
        return self.least_shots, self.most_shots

    def check_for_sale(self, shots: int, terms: Entry | None = None) -> None:
        """Refuse a new task that the service would reject."""
        if self.status == "RETIRED":
            raise InputError(f"{self.name} is retired and takes no tasks; choose another device.")
        least, most = self.shots_range(terms)
        if not least <= shots <= most:
            raise InputError(f"{self.name} takes {least:,} to {most:,} shots, not {shots:,}.")

    def check_couplers(self, settings: Settings) -> None:
        if self.chip and not self.chip.couplers and self.qubits > 1 and settings.depth:
            raise InputError(
                f"{self.name}'s calibration leaves no live coupler, so a circuit would have no two-qubit gate; "
                "choose another device, or ask for that with --depth 0."
            )

    def warn_if_away(self) -> None:
        if self.status != ONLINE:
            text = f"{self.name} is {self.status}, so tasks wait until it is back; --no-wait leaves them to collect."
            warnings.warn(text, Notice, stacklevel=2)

    def warn_if_broken_up(self) -> None:
        if self.chip and 2 * (joined := max(map(len, self.chip.islands()))) < self.qubits:
            text = f"{self.name}'s calibration joins only {joined} of its {self.qubits} qubits, so circuits lose gates."
            warnings.warn(text, Notice, stacklevel=2)

    def facts(self) -> dict[str, Any]:
        """What `slackfree devices` shows."""
        facts = {"name": self.name, "arn": self.arn or None, "status": self.status, "platform": self.platform}
        sizes = {"qubits": self.qubits, "least_shots": self.least_shots, "most_shots": self.most_shots}
        if self.chip is None:
            return facts | sizes
        qubits, couplers = self.chip.qubits.values(), self.chip.couplers.values()
        errors = {"gate": [q.gate for q in qubits], "coupler": couplers, "readout": [q.readout for q in qubits]}
        medians = {f"{part}_error": median(found) for part, found in errors.items() if found}
        usable = {"qubits": len(qubits), "joined_qubits": max(map(len, self.chip.islands()))}
        native = {"native_gates": list(self.chip.native_gates)}
        return facts | sizes | usable | native | (medians if self.platform == "hardware" else {})

    def sample(self, circuit: Circuit, layout: Layout, shots: int, seed: int) -> Bits:
        raise RunError("A paid device is sampled only through a store's ledger; call slackfree.solve.")
