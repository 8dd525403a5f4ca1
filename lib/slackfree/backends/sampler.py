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
        from qiskit.providers import BackendV2

        if not isinstance(sampler, BaseSamplerV2):
            raise InputError(f"A backend is a name or a Qiskit SamplerV2, not a {type(sampler).__name__}.")
        # IBM's sampler has a method of this name, and Qiskit's own a property.
        shown = getattr(sampler, "backend", None)
        shown = shown() if callable(shown) else shown
        # Braket's hides its device, and transpiles for it by itself.
        hidden = getattr(sampler, "_backend", None)
        device = shown or (hidden if isinstance(hidden, BackendV2) else None)
        self.sampler, self.platform = sampler, _platform(sampler, device)
        self.identity = f"sampler:{device.name if device is not None else type(sampler).__name__}"
        limited = device is not None and self.platform != "simulator"
        self.device, self.qubits = shown if limited else None, device and limited and int(device.num_qubits)

    def width(self, settings: Settings) -> int | None:
        return self.qubits or None

    def sample(self, circuit: Circuit, layout: Layout, shots: int, seed: int) -> Bits:
        from qiskit import transpile

        measured = circuit.to_qiskit().measure_all(inplace=False)
        if self.device is not None:
            measured = transpile(measured, self.device, optimization_level=2, seed_transpiler=seed % 2**32)
        outcome = self.sampler.run([measured], shots=shots).result()[0].data.meas
        return np.asarray(outcome.to_bool_array(order="little"), dtype=np.uint8)


def _platform(sampler: Any, device: Any) -> Any:
    """A device is hardware unless something shows that it is not. An ion trap has no coupling map either."""
    if device is None:
        return (
            "simulator" if any(kind.__name__ == "StatevectorSampler" for kind in type(sampler).__mro__) else "external"
        )
    module, behind = type(device).__module__, getattr(device, "_device", None)
    if module.startswith("qiskit_braket_provider"):
        if "Emulator" in type(behind).__name__:
            return "emulated"
        return "hardware" if getattr(behind, "type", None) == "QPU" else "simulator"
    local = any(word in module for word in ("fake_provider", "basic_provider", "qiskit_aer"))
    if local or "simulator" in f"{type(device).__name__} {device.name}".lower():
        return "emulated" if device.coupling_map else "simulator"
    return "hardware"
