"""Several circuits as one, each on qubits of its own."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from slackfree.basics import Bits, Matrix
from slackfree.circuits.circuit import Circuit, Traits, gates_of
from slackfree.circuits.gates import Gates, abreast


@dataclass(frozen=True, eq=False)
class SideBySide:
    """The qubits of each circuit follow those of the one before."""

    circuits: tuple[Circuit, ...]

    @property
    def qubits(self) -> int:
        return sum(circuit.qubits for circuit in self.circuits)

    @property
    def angles(self) -> Matrix:
        return np.hstack([circuit.angles for circuit in self.circuits])

    @property
    def traits(self) -> Traits:
        return Traits(has_gates=True, needs_routing=True)

    @cached_property
    def gates(self) -> Gates:
        return abreast([gates_of(circuit) for circuit in self.circuits])

    def to_qiskit(self) -> Any:
        return self.gates.to_qiskit()

    def sample(self, shots: int, random: np.random.Generator) -> Bits:
        return np.hstack([circuit.sample(shots, random) for circuit in self.circuits])
