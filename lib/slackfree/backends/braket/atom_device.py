"""A Braket device that runs analog programs on neutral atoms."""

import json
from typing import Any

import numpy as np

from slackfree.backends.atom_noise import by_copy
from slackfree.backends.braket.analog import read_atoms, to_action
from slackfree.backends.braket.device import Description, PaidDevice
from slackfree.backends.paid import Program
from slackfree.basics import Bits, InputError, Settings
from slackfree.circuits import Analog, Circuit
from slackfree.devices import AtomDevice, Layout


class Atoms(PaidDevice):
    atoms: AtomDevice

    def __init__(self, description: Description) -> None:
        super().__init__(description)
        self.atoms = AtomDevice.from_capabilities(description["deviceCapabilities"], self.name)

    def width(self, settings: Settings) -> int:
        return self.atoms.sites

    def check(self, settings: Settings) -> None:
        if settings.machine != "atoms":
            raise InputError(f"{self.name} runs no gate-model circuits; choose --solver adiabatic.")

    def compile(self, circuit: Circuit, layout: Layout, compiler: str) -> Program:
        assert isinstance(circuit, Analog)
        return Program(json.loads(to_action(circuit)), [circuit.copies, circuit.qubits])

    @staticmethod
    def decode(result: Any, measured: list[int], shots: int) -> tuple[Bits, dict[str, Any]]:
        copies, qubits = measured
        bits, unloaded = by_copy(*read_atoms(result, copies * qubits), qubits)
        return bits, {"unloaded_share": unloaded}

    def facts(self) -> dict[str, Any]:
        atoms = self.atoms
        field = {"field_um": list(atoms.area), "spacing_um": atoms.spacing, "local_detuning": atoms.local is not None}
        return super().facts() | field | {"empty_sites": atoms.empty, "readout_error": float(np.mean(atoms.misread))}
