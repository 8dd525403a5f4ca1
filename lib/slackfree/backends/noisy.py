"""Emulated gate and readout error. It is a model, and is never reported as hardware.

Each RY and each CZ is followed by a random Pauli error at the calibrated rate, and each measured bit is
flipped at the readout rate. Decay while idle, crosstalk and leakage are left out.
"""

from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from slackfree.backends.backend import Backend
from slackfree.basics import Bits, Vector
from slackfree.circuits import Chain, Chains, Circuit
from slackfree.devices import TYPICAL_COUPLER_ERROR, Errors, Layout, read_chip


class Noisy(Backend):
    def __init__(self, path: str = "") -> None:
        self.platform = "emulated"
        if path:
            self.chip = read_chip(Path(path).expanduser())
            self.identity = f"noisy:{self.chip.fingerprint}"

    def rates(self, layout: Layout) -> tuple[Vector, Vector, Vector]:
        """The chance of a Pauli error after each qubit's RY and each link's CZ, and of each misread.

        An infidelity `r` on `d` states means a Pauli error with chance `r (d + 1) / d`.
        """
        chip, path = self.chip, layout.physical
        qubits = [chip.qubits[qubit] if chip else Errors() for qubit in path]
        couplers = np.full(len(layout.links), TYPICAL_COUPLER_ERROR)
        if chip:
            for i in np.flatnonzero(layout.links):
                couplers[i] = 1 - (1 - chip.couplers[min(path[i : i + 2]), max(path[i : i + 2])]) ** chip.gates_per_cz
        return (
            1.5 * np.array([q.gate for q in qubits]),
            1.25 * couplers,
            np.array([q.readout for q in qubits]),
        )

    def sample(self, circuit: Circuit, layout: Layout, shots: int, seed: int) -> Bits:
        random = np.random.default_rng([seed, 3])
        single, double, readout = self.rates(layout)
        if isinstance(circuit, Chain):
            batches = np.diff([*range(0, shots, 2000), shots])
            bits = np.concatenate([_faulty_chain(circuit, single, double, size, random) for size in batches])
        else:
            live = double[layout.links].tolist() or [1.25 * TYPICAL_COUPLER_ERROR]
            bits = _faulty_on_aer(circuit.to_qiskit(), median(single), median(live), shots, seed)
        return np.asarray(bits ^ (random.random(bits.shape) < readout), dtype=np.uint8)


def _faulty_chain(chain: Chain, single: Vector, double: Vector, shots: int, random: np.random.Generator) -> Bits:
    """Each shot's Pauli errors are pushed to the end of the circuit, which keeps it a chain.

    Passing a CZ, an X adds a Z on the other qubit. Passing an RY, an X or a Z (not both) negates its angle.
    At the end, each X flips a bit.
    """

    def faults(rates: Vector, paulis: int) -> Any:
        size = (shots, len(rates))
        return np.where(random.random(size) < rates, random.integers(1, paulis, size), 0)

    # Bit 0 of an entry is its X part, and bit 1 its Z part.
    frame = np.zeros((shots, chain.qubits), dtype=np.int64)
    angles = np.empty((shots, *chain.angles.shape))
    for layer, turns in enumerate(chain.angles):
        for parity in (0, 1) if layer else ():
            left = np.array([qubit for qubit in chain.layer if qubit % 2 == parity], dtype=np.int64)
            errors, xs = faults(double[left], 16), frame & 1
            frame[:, left] ^= (xs[:, left + 1] << 1) ^ (errors & 3)
            frame[:, left + 1] ^= (xs[:, left] << 1) ^ (errors >> 2)
        angles[:, layer] = np.where((frame == 1) | (frame == 2), -turns, turns)
        frame ^= faults(single, 4)
    bits, _ = Chains(angles, chain.links).draw(1, random)
    return np.asarray(bits[:, 0, :, 0] ^ (frame & 1), dtype=np.uint8)


def _faulty_on_aer(circuit: Any, single: float, double: float, shots: int, seed: int) -> Bits:
    """For QAOA: median rates, two entangling gates to a ZZ term, and no routing, so it flatters a real chip."""
    from qiskit_aer.noise import NoiseModel, depolarizing_error

    from slackfree.backends.aer import run_on_aer

    noise = NoiseModel()
    noise.add_all_qubit_quantum_error(depolarizing_error(single * 4 / 3, 1), ["ry"])
    noise.add_all_qubit_quantum_error(depolarizing_error(1 - (1 - double * 16 / 15) ** 2, 2), ["rzz"])
    return run_on_aer(circuit, shots, seed, method="statevector", noise_model=noise)
