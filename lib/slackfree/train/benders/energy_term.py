"""Benders cuts as a term of an energy."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from slackfree.basics import Bits, Vector
from slackfree.problems import CoreCost, Cuts, ElasticCost, Rows, TrueCost
from slackfree.train.benders.costs import Benders


@dataclass(frozen=True)
class BendersTerm:
    """All the energies of one training share one `Benders`, and so its cuts."""

    benders: Benders
    stiff: bool = False

    def of(self, shots: Bits, circuits: int = 1) -> Vector:
        return self.benders.costs(shots, judged=circuits if self.stiff else 0)

    def exhaustively(self, shots: Bits) -> Vector:
        return self.benders.costs(shots, judged=1, patience=2 * len(shots))

    def cuts_at(self, shots: Bits) -> Rows:
        return self.benders.separate(shots)

    def true_cost(self, kept: Cuts | None) -> CoreCost:
        return TrueCost(self.benders.completion, self.benders.fixing, kept)

    def elastic_cost(self, price: float) -> CoreCost:
        return ElasticCost(self.benders.completion, self.benders.fixing, price)

    def stiffened(self) -> Self:
        return replace(self, stiff=True)


@dataclass(frozen=True)
class AlreadyCounted:
    """`Task.benders`, for solvers that add these costs themselves. The energy has them, so nothing is left to add."""

    benders: Benders

    def costs(self, shots: Bits, judged: int = 0, patience: int | None = None) -> Vector:
        return np.zeros(len(shots))

    def added_to(self, slices: object) -> object:
        return slices

    def __getattr__(self, name: str) -> object:
        return getattr(object.__getattribute__(self, "benders"), name)
