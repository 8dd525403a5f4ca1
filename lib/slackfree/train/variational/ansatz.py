"""Which of the engine's circuits `--ansatz` stands for: the chain, or the conserving circuit over some groups."""

from slackfree.basics import Mask, Settings
from slackfree.circuits import Chain, Conserving, Groups
from slackfree.encode import Energy
from slackfree.train.contract import Ansatz, Task
from slackfree.train.variational.population import independent_angles

WORTH_HOLDING = 0.25
"""`auto` is conserving if held equalities cover this share of the qubits."""
SHORT_TOUR = 30
"""On fewer edges than this, the chain is as quick, and its few steps explore more widely."""


def ansatz_groups(energy: Energy, settings: Settings, links: Mask | None = None) -> Groups | None:
    """The conserving circuit's groups on a line with these links, or None for any other circuit.

    `auto` leaves the chain to whoever asks for a depth, another encoding than `hinge`, or the conventional loop.
    """
    rows = energy.model.rows
    if settings.ansatz == "chain" or settings.has_own_ansatz:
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


def engine_ansatz(task: Task, groups: Groups | None) -> Ansatz:
    """For an optimiser that takes no gradient."""
    warm = independent_angles(task.warm, task.settings.depth if groups is None else 0)
    if groups is None:
        return Ansatz(lambda angles: Chain(angles.reshape(warm.shape), task.links), warm.size, warm.ravel())
    return Ansatz(lambda angles: Conserving(angles.reshape(warm.shape), groups), warm.size, warm.ravel())
