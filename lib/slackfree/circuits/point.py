"""What a classical yardstick returns in place of a circuit."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from slackfree.basics import Bits, InputError, Matrix
from slackfree.circuits.circuit import Traits


@dataclass(frozen=True, eq=False)
class Point:
    """Every shot is this one."""

    bits: Bits

    @property
    def qubits(self) -> int:
        return len(self.bits)

    @property
    def traits(self) -> Traits:
        return Traits(point=self.bits)

    @property
    def angles(self) -> Matrix:
        return np.empty((0, self.qubits))

    def sample(self, shots: int, random: np.random.Generator) -> Bits:
        return np.tile(self.bits, (shots, 1))

    def to_qiskit(self) -> Any:
        raise InputError("A classical solver has no circuit; choose --solver vqe or qaoa.")
