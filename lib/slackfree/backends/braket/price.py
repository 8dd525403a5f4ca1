"""What a task costs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

MOST_MINUTES = 360.0
"""Braket ends a simulation after six hours."""
LEAST_SECONDS = 3.0


def minutes_at_most(qubits: int) -> float:
    """An upper estimate for a simulator: the whole six hours from 30 qubits, half for each fewer, one at least."""
    return max(1.0, MOST_MINUTES * 2.0 ** min(qubits - 30, 0))


@dataclass(frozen=True)
class Price:
    usd: float
    unit: str

    @classmethod
    def of(cls, capabilities: Any) -> Price | None:
        """None if the device states no price that a budget could hold it to."""
        stated = capabilities["service"].get("deviceCost") or {}
        return cls(float(stated["price"]), stated["unit"]) if stated.get("unit") in ("shot", "task", "minute") else None

    @property
    def by_time(self) -> bool:
        return self.unit == "minute"

    def cost(self, shots: int, qubits: int, task_fee: float) -> float:
        """Simulators charge no fee for a task."""
        if self.by_time:
            return self.usd * minutes_at_most(qubits)
        return task_fee + self.usd * (shots if self.unit == "shot" else 1)


def billed_minutes(result: Any) -> float | None:
    """From a simulator's result, if it says."""
    milliseconds = ((result.get("additionalMetadata") or {}).get("simulatorMetadata") or {}).get("executionDuration")
    return max(milliseconds / 1000, LEAST_SECONDS) / 60 if isinstance(milliseconds, int | float) else None
