"""What an annealer is sent in place of a circuit."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from slackfree.basics import Bits, InputError, Matrix
from slackfree.encode import Qubo


@dataclass(frozen=True, eq=False)
class Annealing:
    qubo: Qubo

    @property
    def qubits(self) -> int:
        return len(self.qubo.linear)

    @property
    def angles(self) -> Matrix:
        return np.empty((0, self.qubits))

    def sample(self, shots: int, random: np.random.Generator) -> Bits:
        raise InputError("Only its dimod sampler gives this QUBO's shots; call slackfree.solve.")

    def to_qiskit(self) -> Any:
        raise InputError("A dimod sampler has no circuit; choose --solver vqe or qaoa.")
