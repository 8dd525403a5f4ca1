"""The contract of a circuit."""

from typing import Any, Protocol

import numpy as np

from slackfree.basics import Bits, Matrix


class Circuit(Protocol):
    """What training produces. A classical yardstick's stands in for a circuit, and has no Qiskit form."""

    @property
    def qubits(self) -> int: ...

    @property
    def angles(self) -> Matrix:
        """The trained parameters, a row for each layer."""

    def to_qiskit(self) -> Any:
        """A `QuantumCircuit` without measurements."""

    def sample(self, shots: int, random: np.random.Generator) -> Bits:
        """`(shots, qubits)`, where column `i` is qubit `i`."""
