"""A Qiskit `Target` as a chip, and circuits in its own gates on its own couplers."""

from itertools import combinations
from typing import Any

from qiskit import ClassicalRegister, transpile
from qiskit.circuit import Gate

from slackfree.basics import InputError
from slackfree.circuits import Circuit
from slackfree.devices.chip import DEAD, TYPICAL_COUPLER_ERROR, Chip, Errors
from slackfree.devices.layout import Layout
from slackfree.devices.routing import route, with_small_zz

REGISTER = "meas"
"""Its bit `i` holds the circuit's qubit `i`."""


def chip_of(target: Any, name: str) -> Chip:
    """A part's error is that of its worst gate. Dead parts stay in a target, with a very high error."""
    gates = {gate.name: gate.num_qubits for gate in target.operations if isinstance(gate, Gate) and gate.name != "id"}
    single = _worst_errors(target, [gate for gate, width in gates.items() if width == 1], 1)
    double = _worst_errors(target, [gate for gate, width in gates.items() if width == 2], 2)
    readouts = _worst_errors(target, ["measure"] if "measure" in target else [], 1)

    qubits = {}
    for (qubit,), gate in sorted(single.items()):
        errors = Errors(gate or Errors.gate, readouts.get((qubit,)) or Errors.readout)
        if max(errors.gate, errors.readout) < 1 - DEAD:
            qubits[qubit] = errors
    if not qubits:
        raise InputError(f"{name}: the device has no usable qubit.")
    live = {pair: error for pair, error in sorted(double.items()) if error < 1 - DEAD and set(pair) <= qubits.keys()}
    couplers = {(u, v): error or TYPICAL_COUPLER_ERROR for (u, v), error in live.items()}
    return Chip(qubits, couplers, tuple(sorted(gates)))


def _worst_errors(target: Any, gates: list[str], width: int) -> dict[tuple[int, ...], float]:
    """By the sorted qubits that they act on. Where no error is stated it is 0."""
    worst: dict[tuple[int, ...], float] = {}
    for gate in gates:
        for qubits, stated in target[gate].items():
            places = combinations(range(target.num_qubits), width) if qubits is None else [tuple(sorted(qubits))]
            for place in places:
                worst[place] = max(worst.get(place, 0.0), (stated and stated.error) or 0.0)
    return worst


def compiled(circuit: Circuit, layout: Layout, chip: Chip, target: Any) -> Any:
    """It is routed here, so Qiskit only translates its gates."""
    routed = route(circuit, layout, chip)
    measured = with_small_zz(routed.lowered).to_qiskit()
    measured.add_register(bits := ClassicalRegister(circuit.qubits, REGISTER))
    measured.measure(routed.ends.tolist(), bits)
    placed = {"initial_layout": list(routed.physical), "routing_method": "none"}
    return transpile(measured, target=target, optimization_level=1, seed_transpiler=0, **placed)


def counts_of(sent: Any) -> tuple[int, int]:
    """Its depth without the measurements, and its two-qubit gates."""
    return sent.depth(lambda step: step.name != "measure"), sent.num_nonlocal_gates()
