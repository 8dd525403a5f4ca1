"""What a device is sent, and the name of its purchase."""

from dataclasses import dataclass
from typing import Any

from slackfree.basics import digest

Action = dict[str, Any]
"""One circuit or pulse, as JSON in its provider's form."""


@dataclass(frozen=True)
class Program:
    action: Action
    measured: Any
    """The label, in the device's result, of each of the circuit's qubits, or other JSON that says where they are."""
    depth: int | None = None
    two_qubit_gates: int | None = None

    @property
    def source(self) -> str:
        """Of an OpenQASM program."""
        return str(self.action["source"])


def purchase_key(device: str, action: Action, shots: int, repetition: tuple[int | str, ...]) -> str:
    """`repetition` tells apart purchases of one program that are meant to be drawn independently."""
    return digest("purchase", device, action, shots, repetition)
