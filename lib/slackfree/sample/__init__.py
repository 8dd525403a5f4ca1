"""The sample stage: the final shots of a trained circuit, on a simulator or a QPU."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from slackfree.registry import Registry

if TYPE_CHECKING:
    from slackfree.sample.backend import Backend

Opener = Callable[[str], "Backend"]
"""Takes what follows the colon in `NAME:ARGUMENT`, or an empty string."""

BACKENDS: Registry[Opener] = Registry(
    "backend",
    {
        "local": "slackfree.sample.local:Local",
        "aer": "slackfree.sample.aer:Aer",
        "noisy": "slackfree.sample.noisy:Noisy",
        "braket": "slackfree.sample.braket:open_braket",
    },
)


def _split(name: str) -> tuple[str, str]:
    kind, _, argument = name.partition(":")
    return (kind, argument) if kind in BACKENDS.built_in or kind in BACKENDS.targets else (name, "")


def check_backend(name: str) -> None:
    BACKENDS.check(_split(name)[0])


def open_backend(name: str) -> Backend:
    """Read whatever the backend needs, once. The result can be sent to a worker."""
    kind, argument = _split(name)
    return BACKENDS.load(kind)(argument)
