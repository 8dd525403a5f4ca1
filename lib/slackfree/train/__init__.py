"""The train stage: from an energy to something that can be sampled."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from slackfree.registry import Registry

if TYPE_CHECKING:
    from slackfree.train.contract import Fit, Task

Solver = Callable[["Task"], "Fit"]
"""Sees the energy and the warm start, and never the problem, an incumbent or the reference."""

SOLVERS: Registry[Solver] = Registry(
    "solver",
    {
        "vqe": "slackfree.train.vqe:vqe",
        "qaoa": "slackfree.train.qaoa:qaoa",
        "anneal": "slackfree.train.anneal:anneal",
        "exact": "slackfree.train.exact:exact",
    },
)
