"""A paid device as it was when a round was planned. The order keeps it, so scoring asks no provider."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

from slackfree.backends.backend import Backend, Platform
from slackfree.basics import Bits, RunError, Settings
from slackfree.circuits import Circuit
from slackfree.devices import TYPICAL_COUPLER_ERROR, AtomDevice, Chip, Errors, Layout
from slackfree.train import Trained


@dataclass(eq=False)
class AsSent(Backend):
    """The controls choose their cores on it, and so get the qubits that the circuit had."""

    platform: Platform = "hardware"
    chip: Chip | None = None
    atoms: AtomDevice | None = None
    qubits: int | None = None
    paid = True

    @classmethod
    def of(cls, device: Backend, settings: Settings) -> AsSent:
        return cls(device.platform, device.chip, device.atoms, device.width(settings))

    @classmethod
    def around(cls, trained: Trained, platform: Platform, settings: Settings) -> AsSent:
        """For an order of format 2 or 3, which kept no device: one with room for just the cores that were sent."""
        size = trained.qubits
        if settings.machine == "atoms":
            return cls(platform, atoms=AtomDevice(), qubits=size if settings.qubits == "device" else None)
        # A core may be smaller than a budget that is a number, and the controls keep all of that.
        width = None if isinstance(settings.qubits, int) else size
        qubits = range(size * (len(trained.parts) or 1))
        couplers = [(first, second) for first, second in pairwise(qubits) if second % size]
        chip = Chip(dict.fromkeys(qubits, Errors()), dict.fromkeys(couplers, TYPICAL_COUPLER_ERROR))
        return cls(platform, chip, qubits=width)

    def width(self, settings: Settings) -> int | None:
        return self.qubits

    def gate_counts(self, circuit: Circuit, layout: Layout) -> tuple[None, None]:
        """The order has those of the program that was sent. Nothing is routed again."""
        return None, None

    def sample(self, circuit: Circuit, layout: Layout, shots: int, seed: int) -> Bits:
        raise RunError("A paid device is sampled only through a store's ledger; call slackfree.solve.")
