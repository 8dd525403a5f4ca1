"""Any circuit as a list of gates."""

from slackfree.circuits.circuit import Circuit
from slackfree.circuits.gates import NAMES, Builder, Gates


def gates_of(circuit: Circuit) -> Gates:
    """A user's own kind of circuit goes through Qiskit."""
    if isinstance(gates := getattr(circuit, "gates", None), Gates):
        return gates
    from qiskit import transpile

    plain, builder = (
        transpile(circuit.to_qiskit(), basis_gates=list(NAMES[:4]), optimization_level=0),
        Builder(circuit.qubits),
    )
    for gate in plain.data:
        if gate.name in NAMES:
            wires = [plain.find_bit(qubit).index for qubit in gate.qubits]
            builder.add(NAMES.index(gate.name), wires[0], wires[-1], *map(float, gate.params))
    return builder.build()
