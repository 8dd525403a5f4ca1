"""How a device's error rate chooses the ramp's layers, and the couplings in each."""

from dataclasses import dataclass

from slackfree.devices import Chip
from slackfree.train.schedules.core_model import Kind


@dataclass(frozen=True)
class Budget:
    errors: float = 0.8
    """The two-qubit errors that a shot may expect. Past about this many, more gates lose more than they gain."""
    routed_gates: float = 4.5
    """What a coupling takes on a chip of neighbours: two CZ gates, and its share of the SWAP gates."""
    most_layers: int = 6


BUDGET = Budget()
FULL_LAYER: dict[Kind, int] = {"packing": 30, "general": 80, "knapsack": 120}
"""The couplings that one layer of a typical core could use, with the gates of its mixer."""


def affordable_couplings(chip: Chip | None, error_rate: float) -> int | None:
    """In all the layers of one core together, or None without errors. An unknown chip is taken for a grid."""
    if not error_rate:
        return None
    gates = BUDGET.routed_gates
    if chip is not None:
        if 2 * len(chip.couplers) == len(chip.qubits) * (len(chip.qubits) - 1):
            gates = 1 if chip.has_zz else 2
        gates *= chip.gates_per_cz
    return round(BUDGET.errors / (gates * error_rate))


def layers_for(kind: Kind, couplings: int | None) -> int:
    """A second layer is worth less than a full first one."""
    if couplings is None:
        return BUDGET.most_layers
    return min(max(couplings // FULL_LAYER[kind], 1), BUDGET.most_layers)
