"""The errors that one core may expect on a device, and what its held rows and its couplings take of them.

This is an estimate, since a core's held rows must be known before it has a circuit. `Noise` counts a routed one's.
"""

from bisect import bisect_right
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import sparse

from slackfree.basics import Indices
from slackfree.circuits import Groups, Ramp
from slackfree.circuits.gates import CZ, ZZ
from slackfree.devices import Chip
from slackfree.encode import Qubo
from slackfree.problems import Rows


@dataclass(frozen=True)
class Rules:
    errors: float = 1.8
    """That a shot may expect, of gates and of decay. Past about this many, more gates gain nothing."""
    for_rows: float = 0.75
    """The most of them that held rows may take. Without couplings, the circuit would only draw its warm start."""
    beyond_median: float = 1.5
    """A core's errors over those of its two-qubit gates at the median rates. Some parts are worse, and RY errs too."""
    crowded: float = 2.0
    """At this many couplings for each qubit, all qubits wait for one another, and SWAP gates take their full share."""
    swaps_a_coupling: float = 2.5
    """That share, in CZ gates, on a chip of neighbours."""
    routed_row: float = 1.5
    """What each CZ of a held row takes there, since a patch is no line."""
    at_once: float = 2.5
    """The two-qubit gates that a routed core runs at a time."""
    most_layers: int = 6


RULES = Rules()
FULL_LAYER = {"packing": 30, "general": 80, "knapsack": 120}
"""By kind of model: the couplings that one layer of a typical core could use, with the gates of its mixer."""
MOST_COUPLINGS = 100_000
"""No core has a use for more."""


@dataclass(frozen=True)
class GateBudget:
    """For all the layers of one core. Gates are counted in CZ gates."""

    qubits: int
    gate_error: float
    decay: float = 0.0
    """The errors that waiting qubits gather during one gate, once the core is crowded."""
    is_routed: bool = True
    coupling: int = 2
    """The gates of one ZZ."""
    layers: int = 1

    @classmethod
    def of(cls, chip: Chip | None, error_rate: float, qubits: int) -> "GateBudget | None":
        """None without errors. An unknown chip is taken for a grid. Decay is scaled as the `error_rate` has been."""
        if not error_rate:
            return None
        if chip is None:
            return cls(qubits, error_rate)
        decay = _decay_a_gate(chip, qubits) * error_rate / max(chip.error_rate, 1e-12)
        each, coupling = chip.gates_per_cz, 1 if chip.has_zz and chip.is_complete else 2
        return cls(qubits, each * error_rate, each * decay, not chip.is_complete, coupling)

    def errors(self, row_gates: float, couplings: int) -> float:
        """Of held rows that take so many gates on a line, and of so many couplings."""
        row_gates *= RULES.routed_row if self.is_routed else 1.0
        in_couplings = couplings + row_gates / (self.coupling + RULES.swaps_a_coupling)
        crowding = min(in_couplings / (RULES.crowded * self.qubits), 1.0)
        swaps = crowding * RULES.swaps_a_coupling if self.is_routed else 0.0
        gates = row_gates + couplings * (self.coupling + swaps)
        return RULES.beyond_median * gates * (self.gate_error + crowding * self.decay)

    def affordable(self, groups: Groups) -> Groups:
        """The cheapest of these held rows, as far as their share goes. The others are left to be priced."""
        gates = self._row_gates(groups)
        order = np.argsort(gates, kind="stable")
        errors = np.array([self.errors(so_far, 0) for so_far in np.cumsum(gates[order])])
        return groups.without(order[errors > RULES.for_rows * RULES.errors])

    def couplings(self, groups: Groups | None = None) -> int:
        """In each layer, with what these held rows leave."""
        row_gates = float(self._row_gates(groups).sum()) if groups else 0.0
        most = bisect_right(range(1, MOST_COUPLINGS), RULES.errors, key=lambda count: self.errors(row_gates, count))
        return most // max(self.layers, 1)

    def _row_gates(self, groups: Groups) -> Indices:
        rows = zip(np.diff(groups.starts).tolist(), groups.counts.tolist(), strict=True)
        return np.array([gates_to_hold(size, count, self.layers) for size, count in rows])


def layers_for(kind: str, budget: GateBudget | None) -> int:
    """A second layer is worth less than a full first one."""
    if budget is None:
        return RULES.most_layers
    return min(max(budget.couplings() // FULL_LAYER[kind], 1), RULES.most_layers)


@cache
def gates_to_hold(size: int, count: int, layers: int) -> int:
    """The CZ gates on a line that prepare `count` ones among `size` qubits, and mix them in each layer."""
    row = Rows(sparse.csr_array(np.ones((1, size))), np.array([float(count)]), np.array([True]))
    uncoupled = Qubo(0.0, np.zeros(size), sparse.csr_array((size, size)))
    kinds = Ramp(uncoupled, np.ones(size), np.ones((layers, 2)), Groups.of(row)).gates.kinds
    return int((kinds == CZ).sum() + 2 * (kinds == ZZ).sum())


def _decay_a_gate(chip: Chip, qubits: int) -> float:
    """The errors that a core's idle qubits gather for each of its two-qubit gates."""
    if chip.durations is None:
        return 0.0
    at_once = 1 if chip.durations.one_at_a_time else RULES.at_once
    seconds = (chip.durations.two_qubit + chip.durations.pulse) / at_once
    return max(qubits - 2 * at_once, 0) * seconds * chip.decay
