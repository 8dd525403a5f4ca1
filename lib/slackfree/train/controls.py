"""Which rows a circuit holds, and shots that need no training, for the circuit to be held against."""

import numpy as np

from slackfree.basics import Bits, Mask, Settings, Vector
from slackfree.circuits import Conserving, Groups
from slackfree.encode import Energy
from slackfree.problems import Rows
from slackfree.train.contract import Builder

CONTROLS = ("uniform", "warm")
TWIN = "twin"
"""A further control, for a solver that has one."""
BATCH = 1000
"""Coins are tossed for this many shots at a time, since a chance takes eight times the memory of a bit."""


def rows_held_by(groups: Groups, energy: Energy) -> Rows | None:
    held = groups.held(energy.model.rows)
    return energy.model.rows[held] if held.any() else None


def rows_held_in(solver: Builder, energy: Energy, settings: Settings, links: Mask | None = None) -> Rows | None:
    """The rows that the solver's circuit keeps by construction. The chain keeps none."""
    groups = solver.groups(energy, settings, links)
    return None if groups is None else rows_held_by(groups, energy)


def control_shots(control: str, warm: Vector, held: Rows | None, shots: int, random: np.random.Generator) -> Bits:
    """Fair coins, or the warm start's own, given that they keep the held rows."""
    chances = warm if control == "warm" else np.full(len(warm), 0.5)
    if held is not None:
        return Conserving.of(chances, Groups.of(held)).sample(shots, random)
    batches = np.diff([*range(0, shots, BATCH), shots])
    return np.concatenate([(random.random((size, len(warm))) < chances).astype(np.uint8) for size in batches])
