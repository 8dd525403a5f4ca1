"""Emulated gate and readout error. It is a model, and is never reported as hardware.

The circuit is routed on the chip. Each RY, and each of the device's two-qubit gates, is followed by a random Pauli
error at its own qubit's or coupler's calibrated rate, and each measured bit is flipped at the readout rate. Decay
while idle, crosstalk, leakage, and the one-qubit gates inside a ZZ or a SWAP are left out.
"""

from contextlib import suppress
from functools import lru_cache
from math import ceil, isfinite, sqrt
from pathlib import Path

import numpy as np

from slackfree.backends.atom_noise import NoisyAtoms
from slackfree.backends.backend import open_backend
from slackfree.backends.faults import faulty_shots
from slackfree.basics import Bits, InputError, Vector
from slackfree.circuits import Circuit, simulate
from slackfree.circuits.gates import RY
from slackfree.devices import TYPICAL_COUPLER_ERROR, Chip, Errors, Layout, Routed, read_chip, route


class Noisy(NoisyAtoms):
    """`noisy[:DEVICE][@FACTOR]`, with a Braket description's file or `ibm:NAME`, or else on a typical grid.

    The factor scales every error rate.
    """

    def __init__(self, path: str = "") -> None:
        self.platform, self.factor = "emulated", 1.0
        if "@" in Path(path).name and not Path(path).expanduser().exists():
            path, _, factor = path.rpartition("@")
            self.factor = _factor(factor)
        if path.startswith("ibm:"):
            self.chip = open_backend(path).chip
        elif path and not self.read_atoms(Path(path).expanduser()):
            self.chip = read_chip(Path(path).expanduser())
        if self.chip:
            self.identity = f"noisy:{self.chip.fingerprint}" + (f"@{self.factor}" if self.factor != 1 else "")

    @property
    def error_rate(self) -> float:
        """The median error of a two-qubit gate."""
        return self.factor * (self.chip.error_rate if self.chip else TYPICAL_COUPLER_ERROR)

    def gate_rates(self, routed: Routed) -> tuple[Vector, Vector]:
        """The chance of a Pauli error after each gate, and of misreading each of the circuit's qubits.

        An infidelity `r` on `d` states means a Pauli error with chance `r (d + 1) / d`.
        """
        chip, gates = routed.chip, routed.gates
        single, readout = self.qubit_rates([chip.qubits[qubit] for qubit in routed.physical])
        ends = np.sort(np.array(routed.physical)[gates.wires]).tolist()
        errors = np.array([chip.couplers.get((u, v), 0.0) for u, v in ends])
        # Depolarising commutes with any gate on the same pair, so the errors inside a ZZ or a SWAP gather after it.
        double = 15 / 16 * (1 - (1 - np.minimum(self.factor * 4 / 3 * errors, 1)) ** routed.natives)
        return np.where(gates.kinds == RY, single[gates.wires[:, 0]], double), readout[routed.ends]

    def qubit_rates(self, qubits: list[Errors]) -> tuple[Vector, Vector]:
        gate, readout = self.factor * np.array([(q.gate, q.readout) for q in qubits]).T
        return np.minimum(1.5 * gate, 3 / 4), np.minimum(readout, 1 / 2)

    def sample(self, circuit: Circuit, layout: Layout, shots: int, seed: int) -> Bits:
        random = np.random.default_rng([seed, 3])
        routed = route(circuit, layout, self.chip or typical_chip(circuit.qubits))
        rates, readout = self.gate_rates(routed)
        # A circuit may have a quicker simulator for its own gates, if routing has left those as they were.
        simulator = (
            getattr(circuit, "simulate", simulate) if routed.gates is getattr(circuit, "gates", None) else simulate
        )
        bits = faulty_shots(routed.gates, rates, shots, random, simulator)
        return np.asarray(bits ^ (random.random(bits.shape) < readout), dtype=np.uint8)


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
