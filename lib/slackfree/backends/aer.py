"""Qiskit Aer."""

from slackfree.backends.backend import Backend
from slackfree.basics import Bits
from slackfree.circuits import Circuit, traits_of
from slackfree.circuits.on_aer import run_on_aer
from slackfree.devices import Layout

WIDEST_STATE_VECTOR = 24


class Aer(Backend):
    def sample(self, circuit: Circuit, layout: Layout, shots: int, seed: int) -> Bits:
        is_sparse = traits_of(circuit).on_a_line or circuit.qubits > WIDEST_STATE_VECTOR
        method = "matrix_product_state" if is_sparse else "statevector"
        return run_on_aer(circuit.to_qiskit(), shots, seed, method=method)
