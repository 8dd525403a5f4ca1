"""Any Qiskit circuit as a list of gates, once its parameters have values."""

from typing import Any

from slackfree.basics import InputError, Vector
from slackfree.basics.errors import listed
from slackfree.circuits.gates import NAMES, RY, RZ, SWAP, Builder, Gates

_BASIS = (*NAMES[:SWAP], "cx", "u")
"""Qiskit has no way to the first four alone."""
_WITHOUT_EFFECT = ("barrier", "delay", "id")


class Template:
    """Qiskit translates the circuit once. `owner` begins each refusal, as in "The ansatz mine:ring"."""

    def __init__(self, circuit: Any, owner: str) -> None:
        from qiskit import transpile
        from qiskit.exceptions import QiskitError

        self.parameters, self.qubits, self.owner = list(circuit.parameters), int(circuit.num_qubits), owner
        try:
            self.plain = transpile(
                _unitary_part(circuit, owner), basis_gates=list(_BASIS), optimization_level=1, seed_transpiler=0
            )
        except QiskitError:
            names = listed(sorted(circuit.count_ops()))
            raise InputError(f"{owner} has a gate that Qiskit cannot translate, among {names}.") from None

    def gates(self, values: Vector | None = None) -> Gates:
        builder = Builder(self.qubits)
        self.add_to(builder, values)
        return builder.build()

    def add_to(self, builder: Builder, values: Vector | None = None) -> None:
        """The values are in the order of the circuit's `parameters`."""
        bound = self.plain
        if self.parameters:
            if values is None:
                raise InputError(f"{self.owner} has parameters without values.")
            # Translation drops a parameter that has no effect.
            bound = bound.assign_parameters(dict(zip(self.parameters, values.tolist(), strict=True)), strict=False)
        for step in bound.data:
            wires = [bound.find_bit(qubit).index for qubit in step.qubits]
            _add(builder, step.name, wires, [float(angle) for angle in step.params])


def _add(builder: Builder, name: str, wires: list[int], angles: list[float]) -> None:
    if name == "cx":
        builder.cx(*wires)
    elif name == "u":
        theta, phi, lambda_ = angles
        for kind, angle in ((RZ, lambda_), (RY, theta), (RZ, phi)):
            if angle:
                builder.add(kind, wires[0], wires[0], angle)
    else:
        builder.add(NAMES.index(name), wires[0], wires[-1], *angles)


def _unitary_part(circuit: Any, owner: str) -> Any:
    """Without measurements at the end and resets at the start, which change no shot."""
    from qiskit import QuantumCircuit

    gates, begun, measured = QuantumCircuit(circuit.num_qubits), set[int](), set[int]()

    def take(inner: Any, places: list[int], bits: list[int]) -> None:
        for step in inner.data:
            wires = [places[inner.find_bit(qubit).index] for qubit in step.qubits]
            written = [bits[inner.find_bit(bit).index] for bit in step.clbits]
            if step.name in _WITHOUT_EFFECT or (step.name == "reset" and wires[0] not in begun):
                continue
            if step.name == "measure" and written != wires:
                raise InputError(f"{owner} measures qubit {wires[0]} into bit {written[0]}; qubit i is variable i.")
            if step.name == "measure":
                measured.update(wires)
            elif step.name == "reset" or step.is_control_flow() or measured.intersection(wires):
                raise InputError(f"{owner} measures, resets or branches before its end, which slackfree cannot run.")
            elif _may_hide_more(step.operation):
                take(step.operation.definition, wires, written)
            else:
                begun.update(wires)
                gates.append(step.operation, wires)

    take(circuit, list(range(circuit.num_qubits)), list(range(circuit.num_clbits)))
    return gates


def _may_hide_more(operation: Any) -> bool:
    """An instruction that is no gate, such as `initialize`, may hold resets and measurements."""
    from qiskit.circuit import Gate

    return not isinstance(operation, Gate) and getattr(operation, "definition", None) is not None
