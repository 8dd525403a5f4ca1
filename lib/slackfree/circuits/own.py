"""A user's own circuit, as its gates. They are plain data, so a store can keep it and any process can run it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from slackfree.basics import Bits, Matrix, Vector
from slackfree.circuits.circuit import Traits
from slackfree.circuits.gates import Gates
from slackfree.circuits.on_aer import simulate_any


@dataclass(frozen=True, eq=False)
class OwnCircuit:
    """Any qubits beyond those of its core are spare, and their bits are dropped."""

    gates: Gates
    angles: Matrix
    warm: Vector | None = None

    @property
    def qubits(self) -> int:
        return self.gates.qubits

    @property
    def traits(self) -> Traits:
        on_a_line = bool(np.abs(np.diff(self.gates.wires)).max(initial=0) <= 1)
        return Traits(has_gates=True, on_a_line=on_a_line, needs_routing=not on_a_line, warm=self.warm)

    def sample(self, shots: int, random: np.random.Generator) -> Bits:
        return simulate_any(self.gates, self.gates.turns[None], shots, random)

    def to_qiskit(self) -> Any:
        return self.gates.to_qiskit()
