"""`braket:local`, the SDK's own simulator, and the way to `braket:ARN`."""

from importlib.util import find_spec
from typing import Any

import numpy as np

from slackfree.backends import Backend
from slackfree.backends.braket.measurements import shots_from
from slackfree.basics import Bits, InputError, Settings
from slackfree.circuits import Circuit
from slackfree.devices import Layout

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
    from slackfree.backends.braket.device import Device

    return Device(argument)


class BraketLocal(Backend):
    def width(self, settings: Settings) -> int:
        return WIDTH

    def sample(self, circuit: Circuit, layout: Layout, shots: int, seed: int) -> Bits:
        from braket.default_simulator import StateVectorSimulator
        from braket.devices import LocalSimulator

        from slackfree.backends.braket.program import portable, to_measured

        class Seeded(StateVectorSimulator):  # type: ignore[misc]
            """The SDK's simulator takes no seed."""

            def initialize_simulation(self, **options: Any) -> Any:
                simulation = super().initialize_simulation(**options)
                simulation._rng_generator = np.random.default_rng([seed, 3])
                return simulation

        result = LocalSimulator(Seeded()).run(to_measured(portable(circuit)), shots=shots).result()
        raw = {"measuredQubits": result.measured_qubits, "measurements": result.measurements}
        return shots_from(raw, list(range(circuit.qubits)), shots)
