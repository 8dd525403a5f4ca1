"""A Braket device, as read once before any work."""

import json
import re
from typing import Any

from slackfree.backends import Backend
from slackfree.backends.braket.service import ServiceError, service_for
from slackfree.basics import Bits, InputError, RunError
from slackfree.circuits import Circuit
from slackfree.devices import Chip, Layout

_ARN = re.compile(r"arn:aws[a-z-]*:braket:[a-z0-9-]*:[0-9]*:device/[\w/.-]+")
_OPENQASM = "braket.ir.openqasm.program"


class Device(Backend):
    paid = True
    chip: Chip

    def __init__(self, arn: str) -> None:
        if not _ARN.fullmatch(arn):
            raise InputError(
                f"{arn!r} is no device's ARN; write braket:local, or braket:arn:aws:braket:REGION::device/…."
            )
        try:
            description = service_for(arn).device(arn)
        except ServiceError as error:
            raise InputError(str(error)) from None
        self.arn, self.name, self.status = arn, description["deviceName"], description["deviceStatus"]
        self.platform = "hardware" if description["deviceType"] == "QPU" else "simulator"
        capabilities = json.loads(description["deviceCapabilities"])
        if _OPENQASM not in capabilities.get("action", {}):
            raise InputError(f"{self.name} runs no gate-model circuits.")
        self.chip = Chip.from_capabilities(capabilities, self.name)
        self.action: dict[str, Any] = capabilities["action"][_OPENQASM]
        self.least_shots, self.most_shots = capabilities["service"]["shotsRange"]
        self.price: dict[str, Any] = capabilities["service"].get("deviceCost") or {}
        # The pulse calibrations are most of the text, and nothing here needs them.
        self.capabilities = json.dumps({key: value for key, value in capabilities.items() if key != "pulse"})

    def check_for_sale(self, shots: int) -> None:
        """Refuse a new task that the service would reject, or whose cost could not be capped."""
        if self.status == "RETIRED":
            raise InputError(f"{self.name} is retired and takes no tasks; choose another device.")
        if not self.least_shots <= shots <= self.most_shots:
            raise InputError(f"{self.name} takes {self.least_shots:,} to {self.most_shots:,} shots, not {shots:,}.")
        if self.price.get("unit") not in ("shot", "task"):
            raise InputError(f"{self.name} has no price per shot, so --max-cost could not hold; use braket:local.")

    def cost(self, shots: int, task_fee: float) -> float:
        return task_fee + float(self.price["price"]) * (shots if self.price["unit"] == "shot" else 1)

    def sample(self, circuit: Circuit, layout: Layout, shots: int, seed: int) -> Bits:
        raise RunError("A paid device is sampled only through a store's ledger; call slackfree.solve.")
