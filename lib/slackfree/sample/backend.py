"""The contract of a backend."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Literal

from slackfree.errors import InputError

if TYPE_CHECKING:
    from slackfree.arrays import Bits
    from slackfree.sample.chip import Chip
    from slackfree.sample.layout import Layout
    from slackfree.settings import Settings
    from slackfree.train.contract import Circuit


class Backend(ABC):
    platform: Literal["simulator", "emulated", "hardware"] = "simulator"
    paid = False
    chip: Chip | None = None
    """The qubits and couplers that circuits must fit, if there are such."""
    identity: str | None = None
    """Stands for the backend's name in a run's id, where the name is a path whose content may change."""

    def __init__(self, argument: str = "") -> None:
        if argument:
            raise InputError(f"The {type(self).__name__.lower()} backend takes nothing after a colon.")

    def width(self, settings: Settings) -> int | None:
        """The most qubits that it takes, or None for no limit."""
        return None if self.chip is None else len(self.chip.qubits)

    def check(self, settings: Settings) -> None:
        """Refuse settings that it cannot run, before any work starts."""
        if settings.qubits == "device" and self.width(settings) is None:
            raise InputError(f"--qubits device needs a backend of fixed size, and {settings.backend} has none.")

    @abstractmethod
    def sample(self, circuit: Circuit, layout: Layout, shots: int, seed: int) -> Bits:
        """`(shots, qubits)`, where column `i` is the circuit's qubit `i`."""
