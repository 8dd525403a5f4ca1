"""The VQE ansatz: a layer of RY, then `depth` times a chain of CZ and another layer of RY."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from slackfree.basics import Bits, Indices, Mask, Matrix, Vector
from slackfree.circuits import chain_kernels
from slackfree.circuits.circuit import Traits
from slackfree.circuits.gates import CZ, RY, Builder, Gates
from slackfree.encode import LANES, from_blocks


class Chains:
    """Several circuits of one shape, simulated in one call: `angles` is `(circuit, layer, qubit)`."""

    def __init__(self, angles: Matrix, links: Mask) -> None:
        self.cos, self.sin, self.links = np.cos(angles / 2), np.sin(angles / 2), links
        self.bond = (0,) * 2 ** (angles.shape[1] - 1)

    def draw(self, blocks: int, random: np.random.Generator) -> tuple[Bits, Matrix]:
        """Exact shots `(circuit, block, qubit, lane)`, and their log probabilities `(circuit, shot)`."""
        circuits, _, qubits = self.cos.shape
        bits = np.empty((circuits, blocks, qubits, LANES), dtype=np.uint8)
        log_p = np.empty((circuits, blocks * LANES))
        chain_kernels.sample(self.cos, self.sin, self.links, self.bond, int(random.integers(2**62)), bits, log_p)
        return bits, log_p

    def gradient(self, bits: Bits, picks: Indices, weights: Matrix) -> Matrix:
        """`Σ_k weights[k] ∇ log p(shot picks[k])` for each circuit."""
        picks, weights = np.ascontiguousarray(picks), np.ascontiguousarray(weights)
        return chain_kernels.gradient(self.cos, self.sin, self.links, self.bond, bits, picks, weights)


@dataclass(frozen=True, eq=False)
class Chain:
    """One circuit."""

    angles: Matrix
    """`(layer, qubit)`"""
    links: Mask
    """Whether each qubit shares a CZ with the next. A device's dead couplers break the chain."""

    @property
    def qubits(self) -> int:
        return int(self.angles.shape[1])

    @property
    def traits(self) -> Traits:
        return Traits(has_gates=True, on_a_line=True)

    @cached_property
    def layer(self) -> list[int]:
        """The first qubit of each CZ in one layer, in an order that runs in two time steps."""
        return sorted(np.flatnonzero(self.links).tolist(), key=lambda qubit: qubit % 2)

    @property
    def two_qubit_gates(self) -> int:
        return (len(self.angles) - 1) * len(self.layer)

    @property
    def depth(self) -> int:
        """Time steps, as Qiskit counts them: a CZ layer takes two if any of its gates touch."""
        cz_steps = int(self.links.any()) + int((self.links[1:] & self.links[:-1]).any())
        return 1 + (len(self.angles) - 1) * (1 + cz_steps)

    def sample(self, shots: int, random: np.random.Generator) -> Bits:
        bits, _ = Chains(self.angles[None], self.links).draw(-(-shots // LANES), random)
        return from_blocks(bits[0])[:shots]

    def simulate(self, gates: Gates, turns: Matrix, shots: int, random: np.random.Generator) -> Bits:
        """As `circuits.simulate`, on any number of qubits: one shot for each row of `turns` of its own `gates`."""
        angles = turns[:, gates.kinds == RY].reshape(shots, *self.angles.shape)
        bits, _ = Chains(np.ascontiguousarray(angles), self.links).draw(1, random)
        return bits[:, 0, :, 0]

    def probabilities(self, shots: Bits) -> Vector:
        one = Chains(self.angles[None], self.links)
        return np.exp(chain_kernels.log_probabilities(one.cos[0], one.sin[0], self.links, one.bond, shots))

    @cached_property
    def gates(self) -> Gates:
        builder = Builder(self.qubits)
        for index, layer in enumerate(self.angles.tolist()):
            for qubit in self.layer if index else ():
                builder.add(CZ, qubit, qubit + 1)
            # Each layer keeps its own gate, even on a qubit that no CZ touches.
            builder.open.clear()
            for qubit, angle in enumerate(layer):
                builder.ry(qubit, angle)
        return builder.build()

    def to_qiskit(self) -> Any:
        return self.gates.to_qiskit()
