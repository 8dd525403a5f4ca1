"""Which circuit `--ansatz` stands for: the chain, or the conserving circuit over some groups."""

from slackfree.basics import Mask, Settings
from slackfree.circuits import Groups
from slackfree.encode import Energy

WORTH_HOLDING = 0.25
"""`auto` is conserving if held equalities cover this share of the qubits."""
SHORT_TOUR = 30
"""On fewer edges than this, the chain is as quick, and its few steps explore more widely."""


def ansatz_groups(energy: Energy, settings: Settings, links: Mask | None = None) -> Groups | None:
    """The conserving circuit's groups on a line with these links, or None for the chain.

    `auto` leaves the chain to whoever asks for a depth, another encoding than `hinge`, or the conventional loop.
    """
    rows = energy.model.rows
    if settings.ansatz == "chain":
        return None
    if settings.ansatz == "conserving":
        return Groups.of(rows, links)
    if settings.depth != 1 or settings.encoding != "hinge" or settings.optimizer == "cobyla":
        return None
    if not rows.equal.any():
        return None
    if energy.connectivity and energy.qubits < SHORT_TOUR:
        return None
    groups = Groups.of(rows, links)
    return groups if groups.bound.mean() >= WORTH_HOLDING else None
