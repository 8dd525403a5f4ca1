"""What tasks cost."""

from dataclasses import dataclass, replace

BYTES_A_QUBIT = 700
"""Of a ramp's program, with some room. One that fills Cepheus takes about 500."""


@dataclass(frozen=True)
class Charge:
    usd: float = 0.0
    seconds: float = 0.0
    """Of QPU time, where a provider bills by it."""

    def __add__(self, other: "Charge") -> "Charge":
        return Charge(self.usd + other.usd, self.seconds + other.seconds)

    def __mul__(self, times: float) -> "Charge":
        return Charge(self.usd * times, self.seconds * times)


@dataclass(frozen=True)
class Tariff:
    """For circuits of one number of shots on one device. Where time is billed, these are upper limits."""

    task: Charge
    """What the circuits of one task share."""
    circuit: Charge
    most_circuits: int = 1
    """In one task."""
    usd_a_minute: float | None = None
    estimate: "Tariff | None" = None
    """Where these are limits: what the provider expects."""
    most_bytes: int | None = None
    """Of all the programs in one task."""

    @property
    def likely(self) -> "Tariff":
        return self.estimate or self

    def for_full_chips(self, qubits: int) -> "Tariff":
        """For circuits that fill a chip of so many qubits, of which a task may hold fewer."""
        if self.most_bytes is None:
            return self
        fitting = self.most_bytes // (BYTES_A_QUBIT * max(qubits, 1))
        return replace(self, most_circuits=max(min(self.most_circuits, fitting), 1))

    def of(self, circuits: int, tasks: int = 1) -> Charge:
        return self.task * tasks + self.circuit * circuits
