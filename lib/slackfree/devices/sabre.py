"""Qiskit's layout and routing, for a user's own circuit. Ours are made for couplings that commute."""

from functools import lru_cache
from typing import Any

import numpy as np

from slackfree.basics import Indices
from slackfree.circuits import Gates
from slackfree.devices.chip import Chip
from slackfree.devices.patches import paths
from slackfree.devices.routing_kernels import INSERTED

TRIALS = 8
"""Qiskit would take one for each core, and so route otherwise on each machine."""
MOST_CALLS, MOST_FITS = 1_000_000, 500
"""Of the search for a place that needs no SWAP."""

Wires = tuple[tuple[int, int], ...]
Physical = tuple[int, ...]


def wires_of(gates: Gates) -> Wires:
    """The angles decide nothing here, so every step of a training shares one routing."""
    return tuple((u, v) for u, v in gates.wires.tolist())


@lru_cache(maxsize=64)
def placed(wires: Wires, chip: Chip, patch: Physical) -> Physical:
    """The best place on the chip that needs no SWAP, or else the best order on the patch."""
    from qiskit.transpiler.passes import SabreLayout, VF2Layout

    skeleton, labels = _skeleton(wires, len(patch)), list(chip.qubits)
    search = VF2Layout(target=_target(chip), seed=-1, call_limit=MOST_CALLS, max_trials=MOST_FITS)
    search(skeleton)
    if search.property_set["layout"] is None:
        search, labels = SabreLayout(_couplers(chip, patch), None, 0, 3, TRIALS, TRIALS, skip_routing=True), list(patch)
        search(skeleton)
    return tuple(labels[search.property_set["layout"][qubit]] for qubit in skeleton.qubits)


@lru_cache(maxsize=64)
def routed(wires: Wires, chip: Chip, physical: Physical) -> tuple[Indices, Indices]:
    """A row for each step, with its gate and its two wires; and the wire on which each qubit ends."""
    from qiskit.transpiler.passes import SabreSwap

    router = SabreSwap(_couplers(chip, physical), "decay", seed=0, trials=TRIALS)
    circuit, steps, qubit_on = router(_skeleton(wires, len(physical))), [], np.arange(len(physical))
    for step in circuit.data:
        u, v = (circuit.find_bit(step.qubits[end]).index for end in (0, -1))
        steps.append((INSERTED if step.name == "swap" else int(step.params[0]), u, v))
        if step.name == "swap":
            qubit_on[[u, v]] = qubit_on[[v, u]]
    return np.array(steps), np.argsort(qubit_on)


def _skeleton(wires: Wires, qubits: int) -> Any:
    """Each gate's angle is its number."""
    from qiskit import QuantumCircuit

    circuit = QuantumCircuit(qubits)
    for number, (u, v) in enumerate(wires):
        if u == v:
            circuit.rz(number, u)
        else:
            circuit.rzz(number, u, v)
    return circuit


def _couplers(chip: Chip, physical: Physical) -> Any:
    from qiskit.transpiler import CouplingMap

    return CouplingMap(np.argwhere(paths(chip, physical).couplers).tolist())


def _target(chip: Chip) -> Any:
    from qiskit.circuit.library import RZGate, RZZGate
    from qiskit.transpiler import InstructionProperties, Target

    index, target = {label: place for place, label in enumerate(chip.qubits)}, Target(num_qubits=len(chip.qubits))
    on_qubits = {(index[label],): errors.gate for label, errors in chip.qubits.items()}
    on_couplers = {(index[u], index[v])[::way]: error for (u, v), error in chip.couplers.items() for way in (1, -1)}
    for gate, errors in ((RZGate(0), on_qubits), (RZZGate(0), on_couplers)):
        target.add_instruction(gate, {where: InstructionProperties(error=error) for where, error in errors.items()})
    return target
