"""A Braket device, as read once before any work."""

import json
import pkgutil
import re
import warnings
from abc import abstractmethod
from pathlib import Path
from statistics import median
from typing import Any

from slackfree.backends import Backend
from slackfree.backends.braket.action import OPENQASM, Program
from slackfree.backends.braket.measurements import shots_from
from slackfree.backends.braket.price import Price
from slackfree.backends.braket.service import ServiceError, service_for
from slackfree.basics import Bits, InputError, Notice, RunError
from slackfree.circuits import Circuit
from slackfree.devices import ANALOG, Chip, Layout, read_description

DEVICES = {OPENQASM: "slackfree.backends.braket.device:Device", ANALOG: "slackfree.backends.braket.atom_device:Atoms"}
"""The class that drives a device, by the type of action that the device takes."""

Description = dict[str, Any]
"""The reply of GetDevice, with `deviceCapabilities` parsed."""

_ARN = re.compile(r"arn:aws[a-z-]*:braket:[a-z0-9-]*:[0-9]*:device/[\w/.-]+")


class PaidDevice(Backend):
    """What buying needs to know of any device. A subclass knows one type of action."""

    paid = True

    def __init__(self, description: Description) -> None:
        capabilities = description["deviceCapabilities"]
        self.arn: str = description.get("deviceArn", "")
        self.name: str = description["deviceName"]
        self.status: str | None = description.get("deviceStatus")
        self.least_shots, self.most_shots = capabilities["service"]["shotsRange"]
        self.price, self.qubits = Price.of(capabilities), int(capabilities["paradigm"]["qubitCount"])
        simulated = "simulator" in capabilities.get("braketSchemaHeader", {}).get("name", "")
        kind = description.get("deviceType", "SIMULATOR" if simulated else "QPU")
        self.platform = "hardware" if kind == "QPU" else "simulator"

    @abstractmethod
    def compile(self, circuit: Circuit, layout: Layout, compiler: str) -> Program:
        """The same circuit and layout must give the same action, which names the purchase."""

    @staticmethod
    @abstractmethod
    def decode(result: Any, measured: Any, shots: int) -> tuple[Bits, dict[str, Any]]:
        """The shots of a task's results.json, and any fields of the run's row that it settles."""

    def facts(self) -> dict[str, Any]:
        """What `slackfree devices` shows."""
        price = {"price_usd": self.price and self.price.usd, "price_unit": self.price and self.price.unit}
        named = {"name": self.name, "arn": self.arn or None, "status": self.status, "platform": self.platform}
        return named | {"qubits": self.qubits, "least_shots": self.least_shots, "most_shots": self.most_shots} | price

    def check_for_sale(self, shots: int) -> None:
        """Refuse a new task that the service would reject, or whose cost could not be capped."""
        if self.status == "RETIRED":
            raise InputError(f"{self.name} is retired and takes no tasks; choose another device.")
        if not self.least_shots <= shots <= self.most_shots:
            raise InputError(f"{self.name} takes {self.least_shots:,} to {self.most_shots:,} shots, not {shots:,}.")
        self.cost(shots, 0.0)

    def warn_if_away(self) -> None:
        if self.status != "ONLINE":
            text = f"{self.name} is {self.status}, so tasks wait until it is back; --no-wait leaves them to collect."
            warnings.warn(text, Notice, stacklevel=2)

    def cost(self, shots: int, task_fee: float, qubits: int | None = None) -> float:
        """Of one task. For a device priced by time it is an upper estimate, at full width unless told."""
        if self.price is None:
            raise InputError(f"{self.name} states no price, so --max-cost could not hold; use braket:local.")
        return self.price.cost(shots, qubits or self.qubits, task_fee)

    def sample(self, circuit: Circuit, layout: Layout, shots: int, seed: int) -> Bits:
        raise RunError("A paid device is sampled only through a store's ledger; call slackfree.solve.")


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

    def facts(self) -> dict[str, Any]:
        qubits, couplers = self.chip.qubits.values(), self.chip.couplers.values()
        errors = {"gate": [q.gate for q in qubits], "coupler": couplers, "readout": [q.readout for q in qubits]}
        medians = {f"{part}_error": median(found) for part, found in errors.items() if found}
        chip = {"qubits": len(qubits), "joined_qubits": max(map(len, self.chip.islands()))}
        native = {"native_gates": list(self.chip.native_gates)}
        return super().facts() | chip | native | (medians if self.platform == "hardware" else {})


def describe(arn: str) -> Description:
    if not _ARN.fullmatch(arn):
        raise InputError(f"{arn!r} is no device's ARN; write braket:local, or braket:arn:aws:braket:REGION::device/….")
    try:
        return reply_about(arn)
    except ServiceError as error:
        raise InputError(str(error)) from None


def reply_about(arn: str) -> Description:
    reply = service_for(arn).device(arn)
    return reply | {"deviceArn": arn, "deviceCapabilities": json.loads(reply["deviceCapabilities"])}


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
