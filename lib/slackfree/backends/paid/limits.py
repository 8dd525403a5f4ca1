"""How fast, and how many at once, tasks go to a device."""

import time
from dataclasses import dataclass
from typing import Protocol

from slackfree.backends.paid.provider import PROVIDERS, provider_name

RATE = PROVIDERS["braket"].rate
IN_FLIGHT = 20


def default_rate(device: str) -> float:
    return PROVIDERS[provider_name(device)].rate


class Limits(Protocol):
    def in_flight(self, device: str) -> int:
        """The most unfinished tasks that the device may have now."""

    def pace(self, device: str) -> None:
        """Return when the next request to create a task may go."""


@dataclass
class FixedLimits:
    """For use without a Prefect server."""

    rate: float | None = None
    most: int | None = None
    _next: float = 0.0

    def in_flight(self, device: str) -> int:
        return self.most or IN_FLIGHT

    def pace(self, device: str) -> None:
        self.wait()
        self.mark(default_rate(device))

    def wait(self) -> None:
        time.sleep(max(0.0, self._next - time.monotonic()))

    def mark(self, default: float = RATE) -> None:
        self._next = time.monotonic() + 1 / (self.rate or default)
