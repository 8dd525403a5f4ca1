"""Which rows a circuit holds, and shots that need no training, for the circuit to be held against."""

import numpy as np

from slackfree.basics import Bits, Mask, Settings, Vector
from slackfree.circuits import Conserving, Groups
from slackfree.encode import Energy
from slackfree.problems import Rows

CONTROLS = ("uniform", "warm")
WORTH_HOLDING = 0.25
"""`--ansatz auto` is conserving if held equalities cover this share of the qubits."""
SHORT_TOUR = 30
"""On fewer edges than this, the chain is as quick, and its few steps explore more widely."""


def held_groups(energy: Energy, settings: Settings, links: Mask | None = None) -> Groups | None:
    """The groups of the settings' circuit, on a line with these links. None for a circuit that has none.

    `auto` leaves the chain to whoever asks for a depth, another encoding than `hinge`, or the conventional loop.
    """
    if settings.solver == "ramp":
        return Groups.of(energy.model.rows, optional=False)
    if settings.solver != "vqe" or settings.ansatz == "chain":
        return None
    if settings.ansatz == "conserving":
        return Groups.of(energy.model.rows, links)
    plain = settings.encoding != "hinge" or settings.optimizer == "cobyla"
    if plain or settings.depth != 1 or not energy.model.rows.equal.any():
        return None
    if energy.connectivity and energy.qubits < SHORT_TOUR:
        return None
    groups = Groups.of(energy.model.rows, links)
    return groups if groups.bound.mean() >= WORTH_HOLDING else None


def rows_held_by(groups: Groups, energy: Energy) -> Rows | None:
    held = groups.held(energy.model.rows)
    return energy.model.rows[held] if held.any() else None


def held_rows(energy: Energy, settings: Settings, links: Mask | None = None) -> Rows | None:
    """The rows that the settings' circuit keeps by construction. The chain keeps none."""
    groups = held_groups(energy, settings, links)
    return None if groups is None else rows_held_by(groups, energy)


def control_shots(control: str, warm: Vector, held: Rows | None, shots: int, random: np.random.Generator) -> Bits:
    """Fair coins, or the warm start's own, given that they keep the held rows."""
    chances = warm if control == "warm" else np.full(len(warm), 0.5)
    if held is not None:
        return Conserving.of(chances, Groups.of(held)).sample(shots, random)
    batches = np.diff([*range(0, shots, 1000), shots])
    return np.concatenate([(random.random((size, len(warm))) < chances).astype(np.uint8) for size in batches])
