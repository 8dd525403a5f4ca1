"""The contract of a circuit, and any circuit as a list of gates."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from slackfree.basics import Bits, Indices, Matrix, Vector
from slackfree.circuits.gates import Gates
from slackfree.circuits.groups import Groups
from slackfree.circuits.template import Template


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


@dataclass(frozen=True, eq=False)
class Traits:
    """What a circuit says of itself, in its attribute `traits`. The defaults are for one that says nothing."""

    has_gates: bool = False
    """Whether its gates can be counted. A user's own kind of circuit need not have a Qiskit form."""
    on_a_line: bool = False
    """Whether its gates join only neighbours on a line, so that its state has little entanglement."""
    needs_routing: bool = False
    """Whether it couples any pairs of qubits, and so is laid on a patch of the chip."""
    groups: Groups | None = None
    """The rows that it cannot break."""
    warm: Vector | None = None
    """Its own warm start, if it makes one. Its control must share that."""
    point: Bits | None = None
    """Its only shot, if it is a classical solver's answer."""
    register: Callable[[Indices], dict[str, Any]] | None = None
    """For atoms: their sites and pulse as JSON, given each qubit's variable."""


def traits_of(circuit: Circuit) -> Traits:
    traits = getattr(circuit, "traits", None)
    return traits if isinstance(traits, Traits) else Traits()


def gates_of(circuit: Circuit) -> Gates:
    """A user's own kind of circuit goes through Qiskit."""
    if isinstance(gates := getattr(circuit, "gates", None), Gates):
        return gates
    return Template(circuit.to_qiskit(), "The solver's circuit").gates()
