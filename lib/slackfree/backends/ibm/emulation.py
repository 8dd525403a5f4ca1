"""`ibm:fake_NAME`: the client's own noisy simulation of a device, which needs no account."""

import warnings
from collections.abc import Sequence
from functools import cache
from typing import Any

from qiskit_ibm_runtime import SamplerV2, fake_provider

from slackfree.backends.sampler import Sampler
from slackfree.basics import Bits, InputError, Settings
from slackfree.basics.registry import unknown
from slackfree.circuits import Circuit
from slackfree.circuits.on_aer import aer_seed
from slackfree.devices import Layout


class Emulation(Sampler):
    def __init__(self, name: str) -> None:
        super().__init__(SamplerV2(_fake(name)))
        self.name, self.identity, self.platform, self.one_core = name, None, "emulated", True

    def __reduce__(self) -> tuple[Any, ...]:
        return Emulation, (self.name,)

    def check(self, settings: Settings) -> None:
        if settings.sampler_options:
            raise InputError(f"ibm:{self.name} takes no --sampler-options; they are for one of IBM's devices.")
        super().check(settings)

    def measure_all(
        self, circuits: Sequence[tuple[Circuit, Layout]], shots: int, seed: int
    ) -> list[tuple[Bits, float | None]]:
        self.sampler.options.simulator.seed_simulator = aer_seed(seed)
        return super().measure_all(circuits, shots, seed)


@cache
def _fake(name: str) -> Any:
    kinds = {kind.backend_name: kind for kind in vars(fake_provider).values() if getattr(kind, "backend_name", None)}
    if name not in kinds:
        raise InputError(unknown("emulated IBM device", name, kinds))
    with warnings.catch_warnings(action="ignore"):
        return kinds[name]()
