"""Emulated atoms that fail to load or are misread. Dephasing, decay and errors of position are left out."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from slackfree.backends.backend import Backend
from slackfree.basics import Bits, InputError, Mask, Settings
from slackfree.circuits import Analog, Circuit
from slackfree.devices import ANALOG, AtomDevice, Layout, read_description


class NoisyAtoms(Backend):
    """The noisy backend's part for atoms. Without a device's file it has Aquila's published rates."""

    atoms: AtomDevice | None = AtomDevice()
    factor = 1.0
    only_atoms = False

    def read_atoms(self, path: Path) -> bool:
        """Take the device in this file, if it is one of atoms."""
        capabilities = read_description(path)["deviceCapabilities"]
        self.atoms, self.only_atoms = None, isinstance(capabilities, dict) and ANALOG in str(capabilities.get("action"))
        if self.only_atoms:
            self.atoms = AtomDevice.from_capabilities(capabilities, path.name)
            self.identity = f"noisy:{self.atoms.fingerprint}@{self.factor}"
        return self.only_atoms

    def width(self, settings: Settings) -> int | None:
        return self.atoms.sites if self.atoms and self.only_atoms else super().width(settings)

    def check(self, settings: Settings) -> None:
        if self.only_atoms and settings.machine != "atoms":
            raise InputError(f"{settings.backend} runs no gate-model circuits; choose --solver adiabatic.")
        super().check(settings)

    def measure(self, circuit: Circuit, layout: Layout, shots: int, seed: int) -> tuple[Bits, float | None]:
        if not isinstance(circuit, Analog) or self.atoms is None:
            return super().measure(circuit, layout, shots, seed)
        ground, excited = (min(self.factor * chance, 0.5) for chance in self.atoms.misread)
        device = replace(self.atoms, empty=self.factor * self.atoms.empty, misread=(ground, excited))
        return by_copy(*faulty_atoms(circuit, device, shots, np.random.default_rng([seed, 3])), circuit.qubits)


def faulty_atoms(program: Analog, device: AtomDevice, shots: int, random: np.random.Generator) -> tuple[Bits, Mask]:
    """For each shot, the sites that were chosen and those that were loaded. Each pattern of holes is evolved anew."""
    loaded = random.random((shots * program.copies, program.qubits)) >= device.empty
    excited = program.draw(loaded, random)
    misread = random.random(excited.shape) < np.array(device.misread)[excited]
    return ((excited ^ misread) & loaded).reshape(shots, -1), loaded.reshape(shots, -1)


def by_copy(chosen: Bits, loaded: Mask, qubits: int) -> tuple[Bits, float]:
    """A row for each copy of each shot, and the share of the shots in which some site was empty."""
    return chosen.reshape(-1, qubits), float((~loaded).any(axis=1).mean())
