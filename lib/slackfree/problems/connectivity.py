"""What a tour or a set of routes requires of its edges, and no short list of rows expresses."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from slackfree.basics import Bits, Indices, Vector

if TYPE_CHECKING:
    from slackfree.problems.connectivity_kernels import Graph

OUTSIDE = -1
"""Both ends of a qubit that joins no two nodes."""


@dataclass(frozen=True, eq=False)
class Connectivity:
    """Qubit `i` joins the nodes `ends[i]`. Each fault costs `weight`.

    In a tour, a fault is a component after the first. With `loads` the nodes are customers, and the depot is none of
    them. A fault is then a typical customer's load by which a component exceeds the `capacity`, and a cycle
    counts as much as a whole vehicle's load, or 1 if that is more.
    """

    nodes: int
    ends: Indices
    weight: float = 0.0
    loads: Vector | None = None
    capacity: float = 0.0
    cycles: int = 0
    """Among the edges that are fixed."""
    least_fault: float = 1.0

    @property
    def graph(self) -> "Graph":
        loads = np.empty(0) if self.loads is None else self.loads
        ends = np.ascontiguousarray(self.ends, dtype=np.int64).reshape(-1, 2)
        return ends, np.arange(self.nodes), loads, float(self.capacity), int(self.cycles)

    def faults(self, shots: Bits) -> Vector:
        from slackfree.problems.connectivity_kernels import faults_of_each

        return faults_of_each(np.ascontiguousarray(shots, dtype=np.uint8), self.graph)


NONE = Connectivity(0, np.empty((0, 2), dtype=np.int64))
