"""What remains to be maximised when every row is priced."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from slackfree.basics import Bits, Sparse, Vector
from slackfree.problems.enumeration import quadratic_table, subset_sums
from slackfree.problems.model import Model

ENUMERATED = 21
"""A quadratic subproblem with up to this many variables is solved exactly."""


class Subproblem(Protocol):
    """Maximises the model's objective, with other linear profits, over a set that holds every solution."""

    @property
    def exact(self) -> bool:
        """Whether the maximum is the true one. If not, the dual reports no bound and proves nothing."""

    def maximise(self, profits: Vector) -> Bits: ...

    def gains(self, profits: Vector) -> Vector:
        """Reduced costs: for each variable, the maximum with it at 1 less the maximum with it at 0."""


def unconstrained(model: Model) -> Subproblem:
    if not model.pairs.nnz:
        return SignTest()
    return Enumeration(model.pairs) if len(model.profits) <= ENUMERATED else Ascent(model.pairs + model.pairs.T)


class SignTest:
    """A linear objective: take every variable that still pays."""

    exact = True

    def maximise(self, profits: Vector) -> Bits:
        return (profits > 0).astype(np.uint8)

    def gains(self, profits: Vector) -> Vector:
        return profits


class Enumeration:
    """A small quadratic objective, tabulated once."""

    exact = True

    def __init__(self, pairs: Sparse) -> None:
        self.table = quadratic_table(0.0, np.zeros(pairs.shape[0]), pairs)

    def maximise(self, profits: Vector) -> Bits:
        best = int(np.argmax(self.table + subset_sums(profits)))
        return (best >> np.arange(len(profits)) & 1).astype(np.uint8)

    def gains(self, profits: Vector) -> Vector:
        values = self.table + subset_sums(profits)
        best = np.array([values.reshape(-1, 2, 1 << i).max(axis=(0, 2)) for i in range(len(profits))])
        return np.asarray(best[:, 1] - best[:, 0])


@dataclass(frozen=True)
class Ascent:
    """A large quadratic objective: steepest single flips, which find only a local maximum."""

    couplings: Sparse
    exact: bool = False

    def maximise(self, profits: Vector) -> Bits:
        x, slopes = np.zeros(len(profits), dtype=np.uint8), profits.copy()
        starts, partners, weights = self.couplings.indptr, self.couplings.indices, self.couplings.data
        for _ in range(10 * len(x)):
            steps = 1.0 - 2.0 * x
            i = int(np.argmax(steps * slopes))
            if steps[i] * slopes[i] <= 0:
                break
            x[i] ^= 1
            slopes[partners[starts[i] : starts[i + 1]]] += steps[i] * weights[starts[i] : starts[i + 1]]
        return x

    def gains(self, profits: Vector) -> Vector:
        return np.asarray(profits + self.couplings @ self.maximise(profits))
