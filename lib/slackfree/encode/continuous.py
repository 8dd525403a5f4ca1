"""The part of an energy that has no formula: what the continuous variables of a mixed model cost."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from slackfree.basics import Bits, Fixing, Vector
from slackfree.problems import Completion, Model, Rows, TrueCost


@dataclass(frozen=True)
class Effort:
    """How many LPs a batch of shots may take."""

    completions: tuple[int, int] = (3, 24)
    """The fewest and the most for one step of training…"""
    coefficients: int = 50_000
    """…which between those limits come to this many coefficients."""
    judging: int = 4
    """A judge takes this many times as many."""
    cuts: int = 200
    """Once a training has found twice as many cuts, it keeps only the latest so many, since each slows every shot."""


EFFORT = Effort()
BARRIER = 1e3
"""A judge charges this many times all that is at stake for a shot that has no completion."""
JUDGED_SHOTS = 3
"""Circuits are ranked by so many of their best shots."""


class Benders:
    """What the LPs of one training have shown. Cuts never overstate a cost, so a batch's best shot is truly best once
    its own cut is in."""

    def __init__(self, completion: Completion, model: Model, fixing: Fixing) -> None:
        """`model` is the problem's, over the free variables."""
        self.completion, self.model, self.fixing = completion, model, fixing
        self.rows = model.rows[model.rows.breakable]
        size = completion.recourse.rows.matrix.nnz if completion.recourse else 0
        self.completions = int(np.clip(EFFORT.coefficients / (size + 1), *EFFORT.completions))
        self.best: Bits | None = None
        """The best shot that was found feasible. It is a control, and no cut or angle depends on it."""
        self.value = -np.inf
        self.handed_out = 0

    @cached_property
    def relaxed(self) -> TrueCost:
        """It keeps the cuts of the LP relaxation alone."""
        return TrueCost(self.completion, self.fixing)

    @cached_property
    def cost(self) -> TrueCost:
        return TrueCost(self.completion, self.fixing)

    @cached_property
    def barrier(self) -> float:
        return BARRIER * (self.completion.unit + self.relaxed.at_stake + float(self.model.stakes.sum()))

    def explore(self, shots: Bits, most: int | None) -> Vector:
        """Complete the most promising shots, and return the energy of each that was completed."""
        if self.cost.count > self.relaxed.count + 2 * EFFORT.cuts and (learnt := self.cost.learnt):
            self.cost = TrueCost(self.completion, self.fixing, learnt.latest(EFFORT.cuts))
            self.handed_out = 0
        energies = self.cost.lowest(shots, self._terms(shots), np.inf, most)
        if -energies.min() > self.value:
            self.best, self.value = shots[energies.argmin()].copy(), -float(energies.min())
        return energies

    def judged(self, shots: Bits, circuits: int, most: int | None) -> Vector:
        """The costs of shots that so many circuits drew. The best shot of the most promising circuit is exact."""
        terms, exact = self._terms(shots), self.explore(shots, most)
        own_shots, looked_at = np.arange(len(shots)).reshape(circuits, -1), set()
        while True:
            costs = self._with_barrier(shots, terms, exact)
            tails = np.sort((terms + costs).reshape(circuits, -1), axis=1)[:, :JUDGED_SHOTS]
            leader = int(tails.sum(axis=1).argmin())
            if circuits == 1 or leader in looked_at:
                return costs
            looked_at.add(leader)
            own = own_shots[leader]
            exact[own] = np.minimum(exact[own], self.explore(shots[own], most))

    def cuts_at(self, shots: Bits) -> Rows:
        """Complete each of these shots. Returns the feasibility cuts that were found since the last call."""
        for shot in shots[np.isfinite(self._terms(shots))]:
            self.cost.exact(shot)
        first, self.handed_out = self.handed_out, self.cost.count
        return self.cost.feasibility_cuts(first)

    def _terms(self, shots: Bits) -> Vector:
        return np.where(self.rows.broken(shots).any(axis=1), np.inf, -self.model.values(shots))

    def _with_barrier(self, shots: Bits, terms: Vector, exact: Vector) -> Vector:
        """A shot that was not completed is barred if it breaks a row, or might pass for the best."""
        costs, violations = self.cost.bounds(shots)
        doubtful = np.isinf(exact) & (np.isinf(terms) | (terms + costs <= exact.min()))
        return np.asarray(costs + np.where(doubtful | (violations > 0), self.barrier * (1 + violations), 0.0))


@dataclass(frozen=True)
class ContinuousCost:
    """A term of an energy. All the energies of one training share one `Benders`, and so its cuts."""

    benders: Benders
    learns: bool = True
    """Without feedback the term takes in no new cut, though the best shot that training saw is still found."""
    priced: bool = True
    """If not, such a term is zero, so that the energy stays a QUBO."""
    stiff: bool = False

    def of(self, shots: Bits, circuits: int = 1) -> Vector:
        """For shots that so many circuits drew, each an equal share."""
        factor = EFFORT.judging if self.stiff else 1
        return self._costs(shots, circuits, factor * self.benders.completions)

    def exhaustively(self, shots: Bits) -> Vector:
        """With no limit on the work, so that the best of these shots is truly the best."""
        return self.stiffened()._costs(shots, 1, None)

    def cuts_at(self, shots: Bits) -> Rows | None:
        """Rows that these shots, or earlier ones, have shown every completion to need."""
        return self.benders.cuts_at(shots) if self.learns else None

    def stiffened(self) -> Self:
        """With a barrier on shots that have no completion."""
        return replace(self, stiff=True)

    def _costs(self, shots: Bits, circuits: int, most: int | None) -> Vector:
        benders = self.benders
        # The slack baseline's own bits come last.
        shots = shots[:, : len(benders.model.profits)]
        if self.learns and self.stiff:
            return benders.judged(shots, circuits, most)
        benders.explore(shots, most)
        if self.learns:
            return benders.cost.bounds(shots)[0]
        return benders.relaxed.bounds(shots)[0] if self.priced else np.zeros(len(shots))
