"""The dual stage: find multipliers that price the rows, and the bound that they certify."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from slackfree.registry import Registry

if TYPE_CHECKING:
    from slackfree.duals.oracle import Oracle

Method = Callable[["Oracle"], None]
"""Calls `oracle.evaluate` until `oracle.done`, or until it has converged. The oracle keeps the best."""

METHODS: Registry[Method] = Registry(
    "method",
    {
        "subgradient": "slackfree.duals.subgradient:subgradient",
        "stochastic": "slackfree.duals.stochastic:stochastic",
        "dual-averaging": "slackfree.duals.dual_averaging:dual_averaging",
        "bundle": "slackfree.duals.bundle:bundle",
        "cutting-plane": "slackfree.duals.cutting_plane:cutting_plane",
        "augmented": "slackfree.duals.augmented:augmented",
    },
)

UNSEEDED = frozenset({"subgradient", "dual-averaging", "bundle", "cutting-plane", "augmented"})
"""Methods that draw no random numbers, so that one dual serves every seed."""
