"""The encode stage: from a priced problem to an energy on qubits."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from slackfree.registry import Registry

if TYPE_CHECKING:
    from slackfree.encode.energy import Energy
    from slackfree.encode.priced import Priced
    from slackfree.problems.base import Problem

Encoding = Callable[["Priced"], "Energy"]
"""Returns an energy with one qubit for each variable of `priced.model`."""

ENCODINGS: Registry[Encoding] = Registry(
    "encoding",
    {
        "hinge": "slackfree.encode.hinge:hinge",
        "quadratic": "slackfree.encode.quadratic:quadratic",
        "lagrangian": "slackfree.encode.lagrangian:lagrangian",
    },
)

Baseline = Callable[["Problem", float], "Energy"]
"""Encodes the whole problem without multipliers. The number is the user's factor on its weights."""

BASELINES: Registry[Baseline] = Registry(
    "baseline",
    {
        "slack": "slackfree.encode.baselines:slack",
        "penalty": "slackfree.encode.baselines:penalty",
        "unbalanced": "slackfree.encode.baselines:unbalanced",
    },
)
