"""`braket:local`, the SDK's own simulator, and the way to `braket:ARN`."""

from importlib.util import find_spec

import numpy as np

from slackfree.arrays import Bits
from slackfree.errors import InputError
from slackfree.qpu.measurements import shots_from
from slackfree.sample.backend import Backend
from slackfree.sample.layout import Layout
from slackfree.settings import Settings
from slackfree.train.contract import Circuit

WIDTH = 26
"""The SDK simulates a state vector, and keeps several copies of it."""


def open_braket(argument: str) -> Backend:
    if not all(map(find_spec, ("braket", "qiskit_braket_provider"))):
        raise InputError(
            "The braket backends need two more packages: pip install amazon-braket-sdk qiskit-braket-provider "
            "&& pip install 'cloudpickle>=3.1.1'."
        )
    if argument == "local":
        return BraketLocal()
    from slackfree.qpu.device import Device

    return Device(argument)


class BraketLocal(Backend):
    def width(self, settings: Settings) -> int:
        return WIDTH

    def sample(self, circuit: Circuit, layout: Layout, shots: int, seed: int) -> Bits:
        from braket.devices import LocalSimulator

        from slackfree.qpu.program import portable, to_measured

        # The simulator takes no seed, and draws from NumPy's global generator.
        state = np.random.get_state()  # noqa: NPY002
        np.random.seed(np.random.default_rng([seed, 3]).integers(2**32))  # noqa: NPY002
        try:
            result = LocalSimulator().run(to_measured(portable(circuit)), shots=shots).result()
        finally:
            np.random.set_state(state)  # noqa: NPY002
        raw = {"measuredQubits": result.measured_qubits, "measurements": result.measurements}
        return shots_from(raw, list(range(circuit.qubits)), shots)
