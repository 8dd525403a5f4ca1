"""OpenQASM as the stand-in for Braket reads it: checked against a device's own description, and run on Aer."""

import re
from functools import cache

import numpy as np

# Qiskit crashes if the thread that first imported it has ended, as a request's thread does.
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator

OPENQASM = "braket.ir.openqasm.program"


class Invalid(Exception):
    """What the service answers with a ValidationException."""


def require(condition, complaint):
    if not condition:
        raise Invalid(complaint)


def instructions(source):
    """`(gate, angles, qubit labels)` for each gate and measurement."""
    for name, angles, targets in re.findall(
        r"^(?:b\[\d+\] = )?(\w+)(?:\((.*)\))? ((?:\$|q\[).*);$", source, re.MULTILINE
    ):
        yield name, [float(a) for a in angles.split(",") if a], [int(q) for q in re.findall(r"\d+", targets)]


def check(action, capabilities):
    source, rules, paradigm = action["source"], capabilities["action"][OPENQASM], capabilities["paradigm"]
    box = re.search(r"#pragma braket verbatim\nbox\s*\{(.*?)\}", source, re.DOTALL)
    outside = list(instructions(source.replace(box[0], "") if box else source))
    used = {label for name, _, targets in instructions(source) if name != "measure" for label in targets}
    measured = [targets[0] for name, _, targets in outside if name == "measure"]
    for name, _, _ in outside:
        require(name in ("measure", *rules["supportedOperations"]), f"uses a gate: {name} which is not supported")
        require(name == "measure" or not box or rules.get("supportsPartialVerbatimBox"), "a partial verbatim box")
    require(len(set(measured)) == len(measured), "a qubit is measured twice")
    require(len(used | set(measured)) <= paradigm["qubitCount"], "too many qubits")
    require("$" not in source or rules.get("supportPhysicalQubits"), "physical qubits are not supported")
    require(not rules.get("requiresContiguousQubitIndices") or used == set(range(len(used))), "not contiguous")
    require(not rules.get("requiresAllQubitsMeasurement") or used == set(measured), "not all qubits are measured")
    if box:
        require("verbatim" in rules["supportedPragmas"] and "q[" not in source, "no verbatim box is possible")
        for step in instructions(box[1]):
            _check_native(*step, capabilities)


def _check_native(name, angles, targets, capabilities):
    paradigm = capabilities["paradigm"]
    graph, everywhere = (paradigm["connectivity"][key] for key in ("connectivityGraph", "fullyConnected"))
    labels = {*graph, *(q for others in graph.values() for q in others)} or map(str, range(paradigm["qubitCount"]))
    require(name in map(str.lower, paradigm["nativeGateSet"]), f"{name} is not a native gate")
    require(set(map(str, targets)) <= set(labels), f"no such qubits: {targets}")
    require(name != "rx" or np.isclose(abs(angles[0]), [np.pi / 2, np.pi]).any(), f"rx{angles} is not native")
    require(name not in ("zz", "xx") or 0 <= angles[0] <= np.pi / 2 + 1e-9, f"{name}{angles} is not native")
    if len(targets) == 2 and not everywhere:
        u, v = map(str, targets)
        require(v in graph.get(u, ()), f"no coupler leads from {u} to {v}")
        pairs = capabilities["standardized"].get("twoQubitProperties", {})
        for figure in (pairs.get(f"{u}-{v}") or pairs.get(f"{v}-{u}") or {}).get("twoQubitGateFidelity", ()):
            direction = figure.get("direction")
            require(not direction or [direction["control"], direction["target"]] == targets, f"{u}-{v} is one-way")


def as_qiskit(source):
    """The measured labels, which are the circuit's first wires. As on a device, a qubit without a gate vanishes."""
    gates = [step for step in instructions(source) if step[0] != "measure"]
    order = [targets[0] for name, _, targets in instructions(source) if name == "measure"]
    used = {label for _, _, targets in gates for label in targets}
    labels = [label for label in order if label in used]
    wires = {label: wire for wire, label in enumerate(labels + sorted(used - set(labels)))}
    circuit = QuantumCircuit(len(wires), len(labels))
    for name, angles, targets in gates:
        angles = {"gpi": [np.pi], "gpi2": [np.pi / 2]}.get(name, []) + angles
        name = {"cnot": "cx", "prx": "r", "gpi": "r", "gpi2": "r", "zz": "rzz", "xx": "rxx"}.get(name, name)
        getattr(circuit, name)(*angles, *(wires[label] for label in targets))
    return labels, circuit


@cache
def execute(source, shots):
    """The measured labels, and a row for each shot."""
    labels, circuit = as_qiskit(source)
    circuit.measure(range(len(labels)), range(len(labels)))
    method = "statevector" if circuit.num_qubits <= 14 else "matrix_product_state"
    simulator = AerSimulator(method=method, seed_simulator=1, max_parallel_threads=1)
    circuit = circuit.decompose(["iswap"]) if "iswap" in source else circuit
    memory = simulator.run(circuit, shots=shots, memory=True).result().get_memory()
    return labels, np.array([[int(bit) for bit in shot[::-1]] for shot in memory])


def run(action, shots):
    labels, rows = execute(action["source"], shots)
    return {"measuredQubits": labels, "measurements": rows.tolist()}
