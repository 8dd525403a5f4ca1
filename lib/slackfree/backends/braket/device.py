"""A Braket device, as read once before any work."""

import json
import pkgutil
import re
from abc import abstractmethod
from pathlib import Path
from typing import Any

from slackfree.backends.braket.action import OPENQASM
from slackfree.backends.braket.measurements import shots_from
from slackfree.backends.braket.price import Price, reservation_in_environment
from slackfree.backends.braket.service import service_for
from slackfree.backends.paid import Billing, Entry, PaidBackend, Program, ServiceError, Tariff
from slackfree.basics import Bits, InputError, Spending
from slackfree.circuits import Circuit
from slackfree.devices import ANALOG, Chip, Layout, read_description

DEVICES = {OPENQASM: "slackfree.backends.braket.device:Device", ANALOG: "slackfree.backends.braket.atom_device:Atoms"}
"""The class that drives a device, by the type of action that the device takes."""

Description = dict[str, Any]
"""The reply of GetDevice, with `deviceCapabilities` parsed."""

_ARN = re.compile(r"arn:aws[a-z-]*:braket:[a-z0-9-]*:[0-9]*:device/[\w/.-]+")


class PaidDevice(PaidBackend):
    """Any device of Braket's. A subclass knows one type of action."""

    def __init__(self, description: Description) -> None:
        capabilities = description["deviceCapabilities"]
        self.arn = description.get("deviceArn", "")
        self.name = description["deviceName"]
        self.status = description.get("deviceStatus")
        self.queue = _queue(description.get("deviceQueueInfo") or [])
        self.least_shots, self.most_shots = capabilities["service"]["shotsRange"]
        self.reserved_shots = capabilities["service"].get("reservationShotsRange")
        self.price, self.qubits = Price.of(capabilities), int(capabilities["paradigm"]["qubitCount"])
        simulated = "simulator" in capabilities.get("braketSchemaHeader", {}).get("name", "")
        kind = description.get("deviceType", "SIMULATOR" if simulated else "QPU")
        self.platform = "hardware" if kind == "QPU" else "simulator"

    @staticmethod
    @abstractmethod
    def decode(result: Any, measured: Any, shots: int) -> tuple[Bits, dict[str, Any]]:
        """The shots of a task's results.json, and any fields of the run's row that it settles."""

    def terms(self, wanted: Entry, spending: Spending) -> Entry:
        if spending.reservation and self.platform != "hardware":
            raise InputError(f"{self.name} is a simulator, and takes no --reservation.")
        reservation = spending.reservation or reservation_in_environment(self.arn)
        return wanted.with_billing(bucket=spending.bucket or "", fee=spending.task_fee, reservation=reservation)

    def tariff(self, terms: Entry) -> Tariff | None:
        return self.price.tariff(terms) if self.price else None

    def shots_range(self, terms: Entry | None) -> tuple[int, int]:
        if terms and terms.billing.reservation and self.reserved_shots:
            return self.reserved_shots[0], self.reserved_shots[1]
        return self.least_shots, self.most_shots

    def facts(self) -> dict[str, Any]:
        price = self.price
        return super().facts() | {"price_usd": price and price.usd, "price_unit": price and price.unit}

    def cost(self, shots: int, task_fee: float, qubits: int | None = None) -> float:
        """Of one task. For a device priced by time it is an upper estimate, at full width unless told."""
        terms = Entry("", self.arn, shots, billing=Billing(fee=task_fee, qubits=qubits or self.qubits))
        return self.require_tariff(terms).of(1).usd


class Device(PaidDevice):
    """One that runs gates."""

    chip: Chip

    def __init__(self, arn: str | Description) -> None:
        super().__init__(description := describe(arn) if isinstance(arn, str) else arn)
        capabilities = description["deviceCapabilities"]
        if OPENQASM not in capabilities["action"]:
            raise InputError(f"{self.name} runs no gate-model circuits.")
        self.chip = Chip.from_capabilities(capabilities, self.name)
        self.action: dict[str, Any] = capabilities["action"][OPENQASM]
        # The pulse calibrations are most of the text, and nothing here needs them.
        self.capabilities = json.dumps({key: value for key, value in capabilities.items() if key != "pulse"})

    def compile(self, circuit: Circuit, layout: Layout, compiler: str) -> Program:
        from slackfree.backends.braket.program import compile_for

        return compile_for(self, circuit, layout, compiler)

    @staticmethod
    def decode(result: Any, measured: list[int], shots: int) -> tuple[Bits, dict[str, Any]]:
        return shots_from(result, measured, shots), {}


def _queue(queues: list[dict[str, str]]) -> str | None:
    """That of ordinary tasks."""
    ordinary = (each for each in queues if each.get("queue") == "QUANTUM_TASKS_QUEUE")
    return next((each.get("queueSize") for each in ordinary if each.get("queuePriority") != "Priority"), None)


def describe(arn: str) -> Description:
    if not _ARN.fullmatch(arn):
        raise InputError(f"{arn!r} is no device's ARN; write braket:local, or braket:arn:aws:braket:REGION::device/….")
    try:
        return parsed(arn, service_for(arn).device(arn))
    except ServiceError as error:
        raise InputError(str(error)) from None


def parsed(arn: str, reply: dict[str, Any]) -> Description:
    try:
        return reply | {"deviceArn": arn, "deviceCapabilities": json.loads(reply["deviceCapabilities"])}
    except (KeyError, ValueError):
        raise InputError(f"Braket's description of {arn} holds no capabilities that can be read.") from None


def device_class(kind: str) -> type[PaidDevice]:
    found: type[PaidDevice] = pkgutil.resolve_name(DEVICES[kind])
    return found


def open_device(source: Description | Path) -> PaidDevice:
    description = read_description(source) if isinstance(source, Path) else source
    name = description["deviceName"]
    try:
        for kind in DEVICES:
            if kind in description["deviceCapabilities"]["action"]:
                return device_class(kind)(description)
    except InputError:
        raise
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"{name}: these are not the capabilities of a Braket device ({error!r}).") from None
    raise InputError(f"{name} runs no kind of program that slackfree writes.")
