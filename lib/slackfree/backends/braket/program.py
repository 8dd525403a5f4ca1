"""From a trained circuit to the OpenQASM that a device is sent."""

import warnings
from dataclasses import dataclass
from functools import lru_cache
from math import isclose, pi
from typing import Any

from braket.circuits import Circuit as BraketCircuit
from braket.circuits.serialization import IRType, OpenQASMSerializationProperties, QubitReferenceType
from braket.emulation.local_emulator import LocalEmulator
from qiskit import QuantumCircuit, transpile
from qiskit.transpiler import CouplingMap
from qiskit_braket_provider import to_braket

from slackfree.backends.braket.device import Device
from slackfree.basics import RunError
from slackfree.circuits import Chain, Circuit
from slackfree.devices import Layout

_RX_ANGLES = (pi / 2, -pi / 2, pi, -pi)


@dataclass(frozen=True)
class Program:
    source: str
    measured: list[int]
    """The label, in the device's result, of each of the circuit's qubits."""
    depth: int
    two_qubit_gates: int


def compile_for(device: Device, circuit: Circuit, layout: Layout, compiler: str) -> Program:
    """Native gates in a verbatim box where we know the device's gate set; otherwise the service compiles."""
    basis = _basis(device) if compiler == "native" else None
    if basis is None:
        plain = portable(circuit)
        return _program(plain, to_measured(plain), list(range(circuit.qubits)), QubitReferenceType.VIRTUAL)
    native, labels, measured = _native(device, circuit, layout, basis)
    sent = to_braket(native, verbatim=True, qubit_labels=labels, add_measurements=False).measure(measured)
    _validate(device, sent)
    return _program(native, sent, measured, QubitReferenceType.PHYSICAL)


def portable(circuit: Circuit) -> Any:
    """In gates that every device accepts. An RY on every qubit keeps idle ones in the result."""
    return transpile(circuit.to_qiskit(), basis_gates=["ry", "rz", "cz", "cx"], optimization_level=0)


def to_measured(circuit: Any) -> Any:
    gates = ["ry", "rz", "cz", "cx"]
    return to_braket(circuit, basis_gates=gates, add_measurements=False).measure(range(circuit.num_qubits))


def _program(circuit: Any, sent: Any, measured: list[int], references: Any) -> Program:
    source = sent.to_ir(IRType.OPENQASM, OpenQASMSerializationProperties(references)).source
    return Program(source, measured, circuit.depth(), circuit.num_nonlocal_gates())


def _basis(device: Device) -> list[str] | None:
    gates = set(device.chip.native_gates)
    single = ["rz", "sx", "x"] if {"rx", "rz"} <= gates else ["r"] if "prx" in gates else None
    double = next((gate for gate in ("cz", "iswap") if gate in gates), None)
    return [*single, double] if single and double and "verbatim" in device.action.get("supportedPragmas", ()) else None


def _native(device: Device, circuit: Circuit, layout: Layout, basis: list[str]) -> tuple[Any, list[int], list[int]]:
    """The circuit in native gates, the device's label for each wire, and where each qubit ends up."""
    logical, labels = circuit.to_qiskit(), list(layout.physical)
    if isinstance(circuit, Chain):
        # Its CZs already lie on live couplers, so there is nothing to route.
        compiled, ends = transpile(logical, basis_gates=basis, optimization_level=1), range(circuit.qubits)
    else:
        labels = _connected_part(device, circuit.qubits)
        index = {label: wire for wire, label in enumerate(labels)}
        couplers = CouplingMap([(index[u], index[v]) for u, v in device.chip.couplers if u in index])
        couplers.make_symmetric()
        compiled = transpile(logical, basis_gates=basis, coupling_map=couplers, optimization_level=2, seed_transpiler=0)
        ends = compiled.layout.final_index_layout()
    native = QuantumCircuit(len(labels))
    for instruction in compiled.data:
        wires = [compiled.find_bit(qubit).index for qubit in instruction.qubits]
        if instruction.name in ("sx", "x"):
            native.rx(pi / 2 if instruction.name == "sx" else pi, wires[0])
        else:
            native.append(instruction.operation, wires)
    # A qubit that no gate touches may be missing from the result, so it gets one that does nothing.
    busy = {native.find_bit(qubit).index for instruction in native.data for qubit in instruction.qubits}
    for wire in sorted(set(ends) - busy):
        native.r(0.0, 0.0, wire) if "r" in basis else native.rz(0.0, wire)
    return native, labels, [labels[wire] for wire in ends]


def _connected_part(device: Device, qubits: int) -> list[int]:
    largest = max(device.chip.islands(), key=len)
    if len(largest) < qubits:
        raise RunError(f"{device.name}'s live couplers join only {len(largest)} qubits, and the circuit has {qubits}.")
    return largest


@lru_cache(maxsize=4)
def _emulator(capabilities: str) -> Any:
    with warnings.catch_warnings(action="ignore"):
        return LocalEmulator.from_json(capabilities)


def _validate(device: Device, circuit: BraketCircuit) -> None:
    # The emulator checks gates and couplers, but lets any rx angle pass.
    for instruction in circuit.instructions:
        gate = instruction.operator
        if gate.name == "Rx" and not any(isclose(gate.angle, angle) for angle in _RX_ANGLES):
            raise RunError(f"{device.name} has no native rx({gate.angle:g}); try --compiler service.")
    try:
        _emulator(device.capabilities).validate(circuit)
    except Exception as error:
        raise RunError(
            f"The SDK's emulator rejects the circuit for {device.name} ({error}); try --compiler service."
        ) from error
