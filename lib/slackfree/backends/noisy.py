"""Emulated gate errors, decay and readout errors. It is a model, and is never reported as hardware.

The circuit is routed on the chip, and suffers the errors of `devices/noise.py`. Crosstalk, leakage, and the errors of
the one-qubit gates inside a ZZ or a SWAP are left out.
"""

from contextlib import suppress
from functools import lru_cache
from math import ceil, isfinite, sqrt
from pathlib import Path

import numpy as np

from slackfree.backends.atom_noise import NoisyAtoms
from slackfree.backends.backend import Backend
from slackfree.backends.braket.price import Price
from slackfree.backends.faults import Simulator, faulty_shots
from slackfree.backends.ibm.billing import TimePrice
from slackfree.backends.opening import open_backend
from slackfree.backends.paid.listed import ListedDevice
from slackfree.backends.typical import typical_devices
from slackfree.basics import Bits, InputError
from slackfree.basics.registry import unknown
from slackfree.circuits import Circuit, simulate, traits_of
from slackfree.circuits.on_aer import simulate_any
from slackfree.circuits.one_layer import simulate_layer
from slackfree.circuits.own import OwnCircuit
from slackfree.devices import (
    TYPICAL_COUPLER_ERROR,
    Chip,
    Errors,
    Layout,
    Noise,
    Routed,
    read_chip,
    read_description,
    route,
)


class Noisy(NoisyAtoms):
    """`noisy[:DEVICE][@FACTOR]`: a Braket description's file, `ibm:NAME`, a name in the table, or else a typical grid.

    The factor scales every error rate.
    """

    def __init__(self, path: str = "") -> None:
        self.platform, self.factor = "emulated", 1.0
        if "@" in Path(path).name and not Path(path).expanduser().exists():
            path, _, factor = path.rpartition("@")
            self.factor = _factor(factor)
        file = Path(path).expanduser()
        if path.startswith("ibm:"):
            self._emulate(ListedDevice(path, TimePrice(), open_backend(path).chip))
        elif path in typical_devices() and not file.is_file():
            self._emulate(typical_devices()[path].device)
        elif path.isalpha() and not file.exists():
            raise InputError(unknown("typical device or file", path, typical_devices()))
        elif path:
            self._read(file)

    @classmethod
    def of(cls, device: Backend) -> "Noisy":
        """With the calibration that this device was read with."""
        noisy = cls()
        noisy._emulate(device)
        return noisy

    def _emulate(self, device: Backend) -> None:
        self.stands_for = device
        self._take(device.chip)

    def _take(self, chip: Chip | None) -> None:
        if chip:
            self.chip = chip
            self.identity = f"noisy:{chip.fingerprint}" + (f"@{self.factor}" if self.factor != 1 else "")

    def _read(self, file: Path) -> None:
        if not self.read_atoms(file):
            self._take(read_chip(file))
        description = read_description(file)
        # Such a file need not be a whole description.
        with suppress(AttributeError, KeyError, TypeError, ValueError):
            if (price := Price.of(capabilities := description["deviceCapabilities"])) and price.unit != "minute":
                least, most = capabilities["service"]["shotsRange"]
                self.stands_for = ListedDevice(description["deviceName"], price, self.chip, self.atoms, "", least, most)

    @property
    def error_rate(self) -> float:
        """The median error of a two-qubit gate."""
        return self.factor * (self.chip.error_rate if self.chip else TYPICAL_COUPLER_ERROR)

    def sample(self, circuit: Circuit, layout: Layout, shots: int, seed: int) -> Bits:
        random = np.random.default_rng([seed, 3])
        routed = route(circuit, layout, self.chip or typical_chip(circuit.qubits))
        noise, simulator = Noise(routed, self.factor), _simulator(circuit, routed)
        bits = faulty_shots(routed.gates, noise.after_gates, shots, random, simulator, noise.while_idle)
        return np.asarray(bits ^ (random.random(bits.shape) < noise.readout), dtype=np.uint8)


def _simulator(circuit: Circuit, routed: Routed) -> Simulator:
    """A circuit may have a quicker one for its own gates, if routing has left those as they were."""
    if isinstance(circuit, OwnCircuit):
        return simulate_any
    if traits_of(circuit).needs_routing:
        return simulate_layer
    return getattr(circuit, "simulate", simulate) if routed.gates is getattr(circuit, "gates", None) else simulate


def _factor(text: str) -> float:
    with suppress(ValueError):
        if isfinite(factor := float(text)) and factor >= 0:
            return factor
    raise InputError(f"In noisy:DEVICE.json@FACTOR, the factor on the error rates is a number from 0 up, not {text!r}.")


@lru_cache(maxsize=8)
def typical_chip(qubits: int) -> Chip:
    """A square grid, numbered along a snake, so that a line of qubits lies on its couplers."""
    side = ceil(sqrt(qubits))
    pairs = [(u, v) for u in range(qubits) for v in {u + 1, 2 * (u // side + 1) * side - 1 - u} if v < qubits]
    return Chip(dict.fromkeys(range(qubits), Errors()), dict.fromkeys(pairs, TYPICAL_COUPLER_ERROR))
