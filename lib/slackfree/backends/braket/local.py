"""`braket:local`, the SDK's own simulator, and the way to `braket:ARN`."""

from importlib.util import find_spec
from typing import Any

import numpy as np

from slackfree.backends import Backend
from slackfree.backends.braket.analog import run_on_sdk
from slackfree.backends.braket.measurements import shots_from
from slackfree.backends.paid import Provider
from slackfree.basics import Bits, InputError, Settings
from slackfree.circuits import Analog, Circuit
from slackfree.devices import AtomDevice, Layout

WIDTH = 26
"""The SDK simulates a state vector, and keeps several copies of it."""
ATOMS = 20
"""For atoms it lists all 2ⁿ sets as text, which at this size takes most of a minute."""
INSTALL = "pip install amazon-braket-sdk 'boto3>=1.41.1' --upgrade && pip install --upgrade cloudpickle"
"""The SDK pins an old cloudpickle, for hybrid jobs, and Prefect needs a new one. So no extra could name the SDK."""


def require_sdk() -> None:
    if not find_spec("braket"):
        raise InputError(f"Braket needs one more package: {INSTALL}")


def open_provider() -> Provider:
    require_sdk()
    from slackfree.backends.braket.provider import Braket

    return Braket()


def open_braket(argument: str) -> Backend:
    require_sdk()
    if argument == "local":
        return BraketLocal()
    from slackfree.backends.braket.device import describe, open_device

    return open_device(describe(argument))


class BraketLocal(Backend):
    atoms = AtomDevice()

    def width(self, settings: Settings) -> int:
        return ATOMS if settings.machine == "atoms" else WIDTH

    def sample(self, circuit: Circuit, layout: Layout, shots: int, seed: int) -> Bits:
        if isinstance(circuit, Analog):
            return run_on_sdk(circuit, shots, np.random.default_rng([seed, 3]))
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
