"""A device that is known from a file or a table alone. It can be priced and planned for, and sells nothing."""

from dataclasses import dataclass
from typing import Protocol

from slackfree.backends.paid.device import ONLINE, PaidBackend
from slackfree.backends.paid.entry import Entry
from slackfree.backends.paid.program import Program
from slackfree.backends.paid.tariff import Tariff
from slackfree.basics import RunError, Spending
from slackfree.circuits import Circuit
from slackfree.devices import AtomDevice, Chip, Layout


class ListPrice(Protocol):
    def tariff(self, terms: Entry) -> Tariff: ...


@dataclass(eq=False)
class ListedDevice(PaidBackend):
    name: str
    price: ListPrice
    chip: Chip | None = None
    atoms: AtomDevice | None = None
    arn: str = ""
    least_shots: int = 1
    most_shots: int = 10**7
    platform = "hardware"
    status = ONLINE

    def __post_init__(self) -> None:
        self.qubits = len(self.chip.qubits) if self.chip else self.atoms.sites if self.atoms else 0
        self.arn = self.arn or self.name

    def width(self, settings: object) -> int:
        return self.qubits

    def compile(self, circuit: Circuit, layout: Layout, compiler: str) -> Program:
        raise RunError(f"{self.name} is known only from a description, and takes no task.")

    def terms(self, wanted: Entry, spending: Spending) -> Entry:
        return wanted.with_billing(fee=spending.task_fee, usd_a_minute=spending.minute_price)

    def tariff(self, terms: Entry) -> Tariff:
        return self.price.tariff(terms)
