"""Qiskit Aer."""

from typing import Any

import numpy as np
from qiskit_aer import AerSimulator

from slackfree.backends.backend import Backend
from slackfree.basics import Bits, RunError
from slackfree.circuits import Circuit, traits_of
from slackfree.devices import Layout

WIDEST_STATE_VECTOR = 24


class Aer(Backend):
    def sample(self, circuit: Circuit, layout: Layout, shots: int, seed: int) -> Bits:
        is_sparse = traits_of(circuit).on_a_line or circuit.qubits > WIDEST_STATE_VECTOR
        method = "matrix_product_state" if is_sparse else "statevector"
        return run_on_aer(circuit.to_qiskit(), shots, seed, method=method)


def aer_seed(seed: int) -> int:
    """Aer seeds shot k with seed + k, so neighbouring seeds must be spread apart."""
    return int(np.random.default_rng([seed, 3]).integers(2**31))


def run_on_aer(circuit: Any, shots: int, seed: int, **options: Any) -> Bits:
    # Aer knows every gate used here, and transpiling against its MPS target would stop at 63 qubits.
    measured = circuit.measure_all(inplace=False)
    result = AerSimulator(**options).run(measured, shots=shots, seed_simulator=aer_seed(seed), memory=True).result()
    if not result.success:
        raise RunError(f"Aer could not run the circuit ({result.status}).")
    # Qiskit writes qubit 0 on the right.
    return np.array([[bit == "1" for bit in shot[::-1]] for shot in result.get_memory()], dtype=np.uint8)
