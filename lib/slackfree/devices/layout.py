"""Laying a chain along a chip's best qubits and couplers, so that it needs no SWAP."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from heapq import nsmallest
from itertools import pairwise
from math import log1p

import numpy as np

from slackfree.basics import Indices, Mask
from slackfree.devices.chip import Chip

BREAK = 0.12
"""The cost of dropping a CZ, on the scale of -log(fidelity). A coupler worse than this is not used."""
BEAM = 150


@dataclass(frozen=True, eq=False)
class Layout:
    physical: tuple[int, ...]
    """The device's qubit for each of the circuit's."""
    links: Mask
    """Whether each place along the line shares a usable coupler with the next. A chain's qubit `i` is at place `i`."""
    patches: Indices | None = None
    """For a circuit that is routed, in place of a line: the patch of the chip that each qubit stays on."""

    def in_order(self, order: Indices) -> "Layout":
        """With the qubit `order[p]` at place `p`."""
        return Layout(tuple(self.physical[place] for place in np.argsort(order).tolist()), self.links)


def joined(layouts: Sequence[Layout]) -> Layout:
    """For circuits side by side, each on one patch of its own."""
    physical = tuple(qubit for layout in layouts for qubit in layout.physical)
    patches = np.repeat(np.arange(len(layouts)), [len(layout.physical) for layout in layouts])
    return Layout(physical, np.zeros(len(physical) - 1, dtype=bool), patches)


@lru_cache(maxsize=128)
def lay_out(chip: Chip | None, qubits: int) -> Layout:
    """Beam search for the path of least error, which may jump where it must."""
    if chip is None or qubits == 0:
        return Layout(tuple(range(qubits)), np.ones(max(qubits - 1, 0), dtype=bool))
    cost = {qubit: -log1p(-errors.readout) - 2 * log1p(-errors.gate) for qubit, errors in chip.qubits.items()}
    around: dict[int, dict[int, float]] = {qubit: {} for qubit in cost}
    for (u, v), error in chip.couplers.items():
        if (price := -chip.gates_per_cz * log1p(-error)) < BREAK:
            around[u][v] = around[v][u] = price
    best_first = sorted(cost, key=lambda qubit: cost[qubit])
    beam: list[tuple[float, tuple[int, ...]]] = [(cost[qubit], (qubit,)) for qubit in best_first]
    for _ in range(qubits - 1):
        longer: dict[tuple[frozenset[int], int], tuple[float, tuple[int, ...]]] = {}
        for total, path in beam:
            used = frozenset(path)
            steps = [(qubit, price) for qubit, price in around[path[-1]].items() if qubit not in used][:6]
            if len(steps) < 2:
                jumps = [qubit for qubit in best_first if qubit not in used and qubit not in around[path[-1]]]
                steps += [(qubit, BREAK) for qubit in jumps[:4]]
            for qubit, price in steps:
                option = (total + price + cost[qubit], (*path, qubit))
                longer[used, qubit] = min(option, longer.get((used, qubit), option))
        beam = nsmallest(BEAM, longer.values())
    path = min(beam)[1]
    return Layout(path, np.array([v in around[u] for u, v in pairwise(path)], dtype=bool))
