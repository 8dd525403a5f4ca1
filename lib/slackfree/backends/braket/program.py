"""From a trained circuit to the OpenQASM that a device is sent, in the gates that the device lists."""

from collections.abc import Collection
from math import pi, remainder, tau
from typing import Any, Protocol

from braket.circuits import Circuit as BraketCircuit
from braket.circuits.serialization import IRType, OpenQASMSerializationProperties, QubitReferenceType
from qiskit import transpile
from qiskit.transpiler import TranspilerError

from slackfree.backends.braket.action import openqasm
from slackfree.backends.braket.ions import Gate, ion_gates
from slackfree.backends.paid import Program
from slackfree.basics import RunError
from slackfree.circuits import Circuit
from slackfree.devices import Chip, Layout, route, with_small_zz

_IN_BRAKET = {"cx": "cnot", "r": "prx", "rzz": "zz", "rxx": "xx"}
"""Where Braket's name for a gate is not Qiskit's."""
_PORTABLE = ("ry", "rz", "cz", "cx")
_OTHERS = ("rx", "h", "r", "rzz", "rxx", "iswap")


class Target(Protocol):
    name: str
    chip: Chip
    action: dict[str, Any]


def compile_for(device: Target, circuit: Circuit, layout: Layout, compiler: str) -> Program:
    """Native gates in a verbatim box where we know the device's gate set; otherwise the service compiles."""
    basis = _native_basis(device) if compiler == "native" else None
    if basis is None:
        plain = _listed(device, circuit)
        return _program(to_measured(plain), list(range(circuit.qubits)), plain.depth(), QubitReferenceType.VIRTUAL)
    routed = route(circuit, layout, device.chip)
    lowered = with_small_zz(routed.lowered) if "rxx" in basis else routed.lowered
    compiled = transpile(lowered.to_qiskit(), basis_gates=basis, optimization_level=1)
    labels, ends = routed.physical, routed.ends.tolist()
    gates = list(ion_gates(_gates(compiled))) if "rzz" in basis else [_as_rx(gate) for gate in _gates(compiled)]
    if "rxx" in basis:
        gates = [_turning_forwards(gate) for gate in gates]
    # A qubit that no gate touches may be missing from the result, so it gets some that do nothing.
    nothing = [("gpi", [0.0])] * 2 if "rzz" in basis else [("r", [0.0, 0.0])] if "r" in basis else [("rz", [0.0])]
    gates += [(name, angles, [wire]) for wire in _idle(gates, ends) for name, angles in nothing]
    box = _in_braket(
        [(name, angles, device.chip.oriented([labels[w] for w in wires])) for name, angles, wires in gates]
    )
    measured = [labels[wire] for wire in ends]
    sent = BraketCircuit().add_verbatim_box(box).measure(measured)
    return _program(sent, measured, box.depth, QubitReferenceType.PHYSICAL)


def portable(circuit: Circuit) -> Any:
    return transpile(circuit.to_qiskit(), basis_gates=list(_PORTABLE), optimization_level=0)


def to_measured(circuit: Any) -> Any:
    """A Braket circuit with a gate on every qubit, which keeps idle ones in the result."""
    gates, wires = _gates(circuit), range(circuit.num_qubits)
    return _in_braket(gates + [("rz", [0.0], [wire]) for wire in _idle(gates, wires)]).measure(wires)


def _listed(device: Target, circuit: Circuit) -> Any:
    """Outside a verbatim box."""
    listed = {name.lower() for name in device.action["supportedOperations"]}
    basis = [name for name in (*_PORTABLE, *_OTHERS) if _IN_BRAKET.get(name, name) in listed]
    if set(_PORTABLE) <= set(basis):
        return portable(circuit)
    try:
        return transpile(circuit.to_qiskit(), basis_gates=basis, optimization_level=0)
    except TranspilerError:
        raise RunError(
            f"The circuit cannot be written in {device.name}'s gates ({', '.join(sorted(listed))})."
        ) from None


def _native_basis(device: Target) -> list[str] | None:
    """In Qiskit's names. RX is native only at multiples of π/2, which SX and X stand for."""
    gates = set(device.chip.native_gates)
    if "verbatim" not in (device.action.get("supportedPragmas") or ()):
        return None
    if {"gpi", "gpi2", "zz"} <= gates:
        return ["rz", "sx", "x", "rzz"]
    if gates & {"prx", "r"} and gates & {"xx", "rxx"}:
        return ["r", "rz", "rxx"] if "rz" in gates else ["r", "rxx"]
    single = ["rz", "sx", "x"] if {"rx", "rz"} <= gates else ["r"] if "prx" in gates else None
    double = next((gate for gate in ("cz", "iswap") if gate in gates), None)
    return [*single, double] if single and double else None


def _gates(circuit: Any) -> list[Gate]:
    return [
        (step.name, [float(angle) for angle in step.params], [circuit.find_bit(qubit).index for qubit in step.qubits])
        for step in circuit.data
        if step.name != "barrier"
    ]


def _as_rx(gate: Gate) -> Gate:
    return ("rx", [pi / 2 if gate[0] == "sx" else pi], gate[2]) if gate[0] in ("sx", "x") else gate


def _turning_forwards(gate: Gate) -> Gate:
    """A pulse cannot have a negative length, so a turn backwards is one about the opposite axis."""
    name, angles, wires = gate
    if name != "r":
        return gate
    turn = remainder(angles[0], tau)
    return name, [abs(turn), (angles[1] + (pi if turn < 0 else 0)) % tau], wires


def _idle(gates: list[Gate], wires: Collection[int]) -> list[int]:
    return sorted(set(wires) - {wire for _, _, used in gates for wire in used})


def _in_braket(gates: list[Gate]) -> Any:
    circuit = BraketCircuit()
    for name, angles, qubits in gates:
        getattr(circuit, _IN_BRAKET.get(name, name))(*qubits, *angles)
    return circuit


def _program(sent: Any, measured: list[int], depth: int, references: Any) -> Program:
    source = sent.to_ir(IRType.OPENQASM, OpenQASMSerializationProperties(references)).source
    return Program(openqasm(source), measured, depth, sum(len(step.target) == 2 for step in sent.instructions))
