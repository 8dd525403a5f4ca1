"""Shots that need no training, for a circuit to be held against."""

import numpy as np

from slackfree.basics import Bits, Settings, Vector
from slackfree.encode import Energy
from slackfree.problems import Rows

CONTROLS = ("uniform", "warm")


def held_rows(energy: Energy, settings: Settings) -> Rows | None:
    """The rows that the settings' circuit keeps by construction. The chain keeps none."""
    return None


def control_shots(control: str, warm: Vector, held: Rows | None, shots: int, random: np.random.Generator) -> Bits:
    """Fair coins, or the warm start's own."""
    chances = warm if control == "warm" else 0.5
    batches = np.diff([*range(0, shots, 1000), shots])
    return np.concatenate([(random.random((size, len(warm))) < chances).astype(np.uint8) for size in batches])
