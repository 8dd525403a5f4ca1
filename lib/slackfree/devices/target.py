"""A Qiskit `Target` as a chip, and circuits in its own gates on its own couplers."""

from itertools import combinations
from statistics import median
from typing import Any

from qiskit import ClassicalRegister, transpile
from qiskit.circuit import Gate

from slackfree.basics import InputError
from slackfree.circuits import Circuit
from slackfree.devices.chip import DEAD, TYPICAL_COUPLER_ERROR, Chip, Durations, Errors
from slackfree.devices.layout import Layout
from slackfree.devices.routing import route, with_small_zz

REGISTER = "meas"
"""Its bit `i` holds the circuit's qubit `i`."""


def chip_of(target: Any, name: str) -> Chip:
    """A part's error is that of its worst gate in use. Dead parts stay in a target, with a very high error."""
    gates = {gate.name: gate.num_qubits for gate in target.operations if isinstance(gate, Gate) and gate.name != "id"}
    single = _worst_errors(target, [gate for gate, width in gates.items() if width == 1], 1)
    double, without_zz = _coupler_errors(target, [gate for gate, width in gates.items() if width == 2])
    readouts = _worst_errors(target, ["measure"] if "measure" in target else [], 1)

    qubits = {}
    for (qubit,), gate in sorted(single.items()):
        stated = target.qubit_properties and target.qubit_properties[qubit]
        times = [getattr(stated, time, None) or None for time in ("t1", "t2")]
        errors = Errors(gate or Errors.gate, readouts.get((qubit,)) or Errors.readout, *times)
        if max(errors.gate, errors.readout) < 1 - DEAD:
            qubits[qubit] = errors
    if not qubits:
        raise InputError(f"{name}: the device has no usable qubit.")
    live = {pair: error for pair, error in sorted(double.items()) if error < 1 - DEAD and set(pair) <= qubits.keys()}
    couplers = {(u, v): error or TYPICAL_COUPLER_ERROR for (u, v), error in live.items()}
    lacking = frozenset(pair for pair in couplers if pair in without_zz)
    pulse, two_qubit = (_duration(target, [gate for gate in gates if gates[gate] == width]) for width in (1, 2))
    durations = Durations(pulse or Durations.pulse, two_qubit) if two_qubit else None
    return Chip(qubits, couplers, tuple(sorted(gates)), without_zz=lacking, durations=durations)


def _duration(target: Any, gates: list[str]) -> float | None:
    """The median of those that take any time."""
    stated = [each.duration for gate in gates for each in target[gate].values() if each and each.duration]
    return median(stated) if stated else None


def _coupler_errors(target: Any, gates: list[str]) -> tuple[dict[tuple[int, ...], float], set[tuple[int, ...]]]:
    """With the couplers that do better without `rzz`: it is dead there, or worse than the two gates that make a ZZ."""
    fixed = _worst_errors(target, [gate for gate in gates if gate != "rzz"], 2)
    if "rzz" not in gates or not fixed:
        return _worst_errors(target, gates, 2), set()
    fractional = _worst_errors(target, ["rzz"], 2)
    errors, without_zz = dict(fixed), set()
    for pair, error in fixed.items():
        bar = min(2 * (error or TYPICAL_COUPLER_ERROR), 1 - DEAD)
        if fractional.get(pair, 1.0) < bar:
            errors[pair] = max(error, fractional[pair])
        else:
            without_zz.add(pair)
    return errors, without_zz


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
