"""Any Qiskit `SamplerV2` as a backend."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from qiskit import transpile
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.primitives import BaseSamplerV2
from qiskit.providers import BackendV2
from qiskit.transpiler import TranspilerError

from slackfree.backends.backend import Backend
from slackfree.basics import Bits, InputError, Settings
from slackfree.circuits import Circuit
from slackfree.devices import Layout
from slackfree.devices.target import REGISTER, chip_of, compiled, counts_of


class Sampler(Backend):
    """A sampler with a device, such as IBM's, gets circuits fitted to its chip. No budget or ledger applies."""

    job_ids: list[str]

    def __init__(self, sampler: Any) -> None:
        if not isinstance(sampler, BaseSamplerV2):
            raise InputError(f"A backend is a name or a Qiskit SamplerV2, not a {type(sampler).__name__}.")
        # IBM's sampler has a method of this name, and Qiskit's own a property.
        shown = getattr(sampler, "backend", None)
        shown = shown() if callable(shown) else shown
        # Braket's hides its device, and transpiles for it by itself.
        hidden = getattr(sampler, "_backend", None)
        device = shown or (hidden if isinstance(hidden, BackendV2) else None)
        # Aer's hides its simulator, and runs a circuit just as it is given.
        if _is_aer(device):
            shown = device
        self.noisy_gates = _noisy_gates(sampler, device)
        self.sampler, self.platform = sampler, _platform(sampler, device)
        self.identity = f"sampler:{device.name if device is not None else type(sampler).__name__}"
        limited = device is not None and self.platform != "simulator"
        self.device, self.qubits = shown if limited else None, device and limited and int(device.num_qubits)
        self.chip = None if self.device is None else chip_of(self.device.target, self.device.name)
        self.one_core, self.job_ids = self.platform == "emulated", []
        # Braket's own simulators are billed by the minute.
        self.is_billed = hasattr(getattr(device, "_device", None), "arn")

    @property
    def cost_is_unknown(self) -> bool:
        return super().cost_is_unknown or self.is_billed

    def width(self, settings: Settings) -> int | None:
        return super().width(settings) or self.qubits or None

    def gate_counts(self, circuit: Circuit, layout: Layout) -> tuple[int | None, int | None]:
        if self.chip:
            return counts_of(self._as_sent(circuit, layout))
        # A sampler that hides its device routes for it out of sight.
        return (None, None) if self.qubits else super().gate_counts(circuit, layout)

    def sample(self, circuit: Circuit, layout: Layout, shots: int, seed: int) -> Bits:
        return self.measure_all([(circuit, layout)], shots, seed)[0][0]

    def measure_all(
        self, circuits: Sequence[tuple[Circuit, Layout]], shots: int, seed: int
    ) -> list[tuple[Bits, float | None]]:
        job = self.sampler.run([self._as_sent(circuit, layout) for circuit, layout in circuits], shots=shots)
        if self.cost_is_unknown:
            self.job_ids.append(str(job.job_id()))
        return [(each.data[REGISTER].to_bool_array(order="little").astype(np.uint8), None) for each in job.result()]

    def _as_sent(self, circuit: Circuit, layout: Layout) -> Any:
        if self.chip is not None and self.device is not None:
            return compiled(circuit, layout, self.chip, self.device.target)
        measured = circuit.to_qiskit().measure_all(inplace=False)
        if self.noisy_gates:
            # A noise model may name too few gates to build the circuit from.
            with suppress(TranspilerError):
                return transpile(measured, basis_gates=self.noisy_gates, optimization_level=0)
        return measured


def _is_aer(device: Any) -> bool:
    return any(kind.__module__.startswith("qiskit_aer") for kind in type(device).__mro__)


def _noisy_gates(sampler: Any, device: Any) -> list[str]:
    """The gates of an Aer noise model. Aer would run any other gate without noise."""
    if not _is_aer(device):
        return []
    for_each_run = getattr(getattr(sampler, "options", None), "run_options", None) or {}
    noise = for_each_run.get("noise_model") or getattr(device.options, "noise_model", None)
    return sorted(get_standard_gate_name_mapping().keys() & getattr(noise, "basis_gates", ()))


def _platform(sampler: Any, device: Any) -> Any:
    """A device is hardware unless something shows that it is not. An ion trap has no coupling map either."""
    if device is None:
        return (
            "simulator" if any(kind.__name__ == "StatevectorSampler" for kind in type(sampler).__mro__) else "external"
        )
    if getattr(device, "is_mock", False) or device.name.startswith("mock_"):
        return "mock"
    module, behind = type(device).__module__, getattr(device, "_device", None)
    if module.startswith("qiskit_braket_provider"):
        if "Emulator" in type(behind).__name__:
            return "emulated"
        return "hardware" if getattr(behind, "type", None) == "QPU" else "simulator"
    local = any(word in module for word in ("fake_provider", "basic_provider", "qiskit_aer"))
    if local or "simulator" in f"{type(device).__name__} {device.name}".lower():
        return "emulated" if device.coupling_map else "simulator"
    return "hardware"
