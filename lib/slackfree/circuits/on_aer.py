"""Shots from Qiskit Aer, whose matrix product states hold a wide circuit with little entanglement."""

from dataclasses import replace
from typing import Any

import numpy as np

from slackfree.basics import Bits, Matrix, RunError
from slackfree.circuits.gates import Gates
from slackfree.circuits.simulation import simulate

NARROW = 14
"""Up to so many qubits, a state vector takes less time than Aer needs to start."""
MOST_CROSSINGS = 10
"""Two-qubit gates across any cut of the line. Each may double the size of a matrix product state's bond."""


def aer_seed(seed: int) -> int:
    """Aer seeds shot k with seed + k, so neighbouring seeds must be spread apart."""
    return int(np.random.default_rng([seed, 3]).integers(2**31))


def run_on_aer(circuit: Any, shots: int, seed: int, values: dict[Any, Any] | None = None, **options: Any) -> Bits:
    """With a list of `values` for each parameter, it runs so many circuits, and gives their shots in turn."""
    from qiskit_aer import AerSimulator

    # Aer knows every gate used here, and transpiling against its MPS target would stop at 63 qubits.
    measured, binds = circuit.measure_all(inplace=False), [values] if values else None
    job = AerSimulator(**options).run(measured, binds, shots=shots, seed_simulator=aer_seed(seed), memory=True)
    if not (result := job.result()).success:
        raise RunError(f"Aer could not run the circuit ({result.status}).")
    text = "".join(shot for place in range(len(result.results)) for shot in result.get_memory(place))
    bits = np.frombuffer(text.encode(), dtype=np.uint8).reshape(-1, circuit.num_qubits) - ord("0")
    # Qiskit writes qubit 0 on the right.
    return np.ascontiguousarray(bits[:, ::-1])


def simulate_any(gates: Gates, turns: Matrix, shots: int, random: np.random.Generator) -> Bits:
    """As `simulate`, but on a matrix product state where that is the smaller."""
    crossings = _most_crossings(gates)
    # A gate costs the cube of the bond's size there, and the number of amplitudes in a state vector.
    if gates.qubits <= NARROW or crossings > MOST_CROSSINGS or 3 * crossings >= gates.qubits:
        return simulate(gates, turns, shots, random)

    from qiskit.circuit import ParameterVector

    rows, row_of = np.unique(turns, axis=0, return_inverse=True)
    row_of = np.broadcast_to(row_of, shots)
    counts, varying = np.bincount(row_of), np.flatnonzero((rows != rows[0]).any(axis=0))
    parameters, symbolic = ParameterVector("turn", len(varying)), rows[0].astype(object)
    symbolic[varying] = list(parameters)
    circuit, bits = replace(gates, turns=symbolic).to_qiskit(), np.empty((shots, gates.qubits), dtype=np.uint8)
    by_row = np.argsort(row_of, kind="stable")
    # One job gives each of its circuits the same number of shots.
    for count in np.unique(counts).tolist():
        values = dict(zip(parameters, rows[counts == count][:, varying].T.tolist(), strict=True))
        seed, places = int(random.integers(2**62)), by_row[counts[row_of[by_row]] == count]
        bits[places] = run_on_aer(circuit, count, seed, values, method="matrix_product_state")
    return bits


def _most_crossings(gates: Gates) -> int:
    low, high = np.sort(gates.wires, axis=1).T
    opened = np.bincount(low, minlength=gates.qubits) - np.bincount(high, minlength=gates.qubits)
    return int(opened.cumsum().max(initial=0))
