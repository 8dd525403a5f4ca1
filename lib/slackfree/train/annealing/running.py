"""What the annealers from a given point share: a running shot, and the best ones that it has visited."""

from dataclasses import dataclass
from types import ModuleType

import numpy as np

from slackfree.basics import Bits, Matrix, Vector
from slackfree.problems.model import LESS_THAN_ONE, Rows


@dataclass(frozen=True, eq=False)
class Visit:
    shot: Bits
    energy: float


class RunningShot:
    layout: ModuleType
    """The annealer's kernels, which name the parts of its `qubits` and its `state`."""
    qubits: Matrix
    state: Vector

    @property
    def evaluations(self) -> int:
        return int(self.state[self.layout.EVALUATIONS])

    @property
    def shot(self) -> Bits:
        return np.asarray(self.qubits[self.layout.SHOT], dtype=np.uint8)

    @property
    def lowest(self) -> Visit:
        return Visit(self.qubits[self.layout.LOWEST_SHOT].astype(np.uint8), float(self.state[self.layout.LOWEST]))

    @property
    def feasible(self) -> Visit | None:
        """The lowest that keeps every row."""
        energy = float(self.state[self.layout.FEASIBLE])
        return Visit(self.qubits[self.layout.FEASIBLE_SHOT].astype(np.uint8), energy) if energy < np.inf else None


def allowed_residuals(rows: Rows) -> tuple[Vector, Vector]:
    """The least and the most. A residual is updated many times over, so it gets more room than one sum needs."""
    most = (100 * rows.tolerance).clip(max=LESS_THAN_ONE)
    return np.where(rows.equal, -most, -np.inf), most
