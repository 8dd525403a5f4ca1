"""Any Qiskit `SamplerV2` as a backend."""

from typing import Any

import numpy as np

from slackfree.backends.backend import Backend
from slackfree.basics import Bits, InputError, Settings
from slackfree.circuits import Circuit
from slackfree.devices import Layout


class Sampler(Backend):
    """A sampler with a device, such as IBM's, gets circuits transpiled for it. No budget or ledger applies."""

    def __init__(self, sampler: Any) -> None:
        from qiskit.primitives import BaseSamplerV2

        if not isinstance(sampler, BaseSamplerV2):
            raise InputError(f"A backend is a name or a Qiskit SamplerV2, not a {type(sampler).__name__}.")
        # IBM's sampler has a method of this name, and Qiskit's own a property.
        device = getattr(sampler, "backend", None)
        device = device() if callable(device) else device
        self.sampler, self.device = sampler, device if device is not None and device.coupling_map else None
        self.identity = f"sampler:{device.name if device is not None else type(sampler).__name__}"
        if self.device is not None:
            imitation = any(word in type(device).__module__ for word in ("fake_provider", "qiskit_aer"))
            self.platform = "emulated" if imitation else "hardware"

    def width(self, settings: Settings) -> int | None:
        return None if self.device is None else int(self.device.num_qubits)

    def sample(self, circuit: Circuit, layout: Layout, shots: int, seed: int) -> Bits:
        from qiskit import transpile

        measured = circuit.to_qiskit().measure_all(inplace=False)
        if self.device is not None:
            measured = transpile(measured, self.device, optimization_level=2, seed_transpiler=seed % 2**32)
        outcome = self.sampler.run([measured], shots=shots).result()[0].data.meas
        return np.asarray(outcome.to_bool_array(order="little"), dtype=np.uint8)
