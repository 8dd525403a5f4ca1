"""The rows of a completion that only bound one variable once the bits are known.

In a fixed-charge model most rows say `flow <= capacity * bit`. As bounds they take no pivots.
"""

import numpy as np
from scipy import sparse

from slackfree.basics import Vector
from slackfree.problems.linear_program import LinearProgram
from slackfree.problems.mixed.recourse import Recourse


class BoundRows:
    def __init__(self, recourse: Recourse) -> None:
        self.recourse, bits, rows = recourse, recourse.bits, recourse.rows
        weights = sparse.csr_array(rows.matrix[:, bits:])
        single = (np.diff(weights.indptr) == 1) & ~rows.equal
        self.bounding, self.is_other = np.flatnonzero(single), ~single
        self.variables, self.weights = weights[single].indices, weights[single].data
        self.terms, self.limits = sparse.csr_array(rows.matrix[single][:, :bits]), rows.limits[single]

        self.columns = sparse.csr_array(weights[~single].T)
        self.bounds = np.array(recourse.bounds())
        self.reach = np.zeros(len(self.bounding))
        """How far each bounding row lets its variable go, at the bits that were last set."""

    def set_bits(self, bits: Vector) -> None:
        self.reach = (self.limits - self.terms @ bits) / self.weights
        lower, upper, caps = self.recourse.lower.copy(), self.recourse.upper.copy(), self.weights > 0
        np.minimum.at(upper, self.variables[caps], self.reach[caps])
        np.maximum.at(lower, self.variables[~caps], self.reach[~caps])
        self.bounds = np.array([np.append(bits, lower), np.append(bits, upper)])

    def for_all_rows(self, multipliers: Vector, costs: Vector | float) -> Vector:
        """From those of the other rows. A variable's reduced cost goes to the one row that holds it back, if any."""
        reduced = self.columns @ multipliers + costs
        prices = -reduced[self.variables] / self.weights
        bound = self.bounds[(self.weights > 0).astype(np.int64), self.recourse.bits + self.variables]
        holding = np.flatnonzero((prices > 0) & (self.reach == bound))
        holding = holding[np.unique(self.variables[holding], return_index=True)[1]]

        whole = np.zeros(len(self.recourse.rows))
        whole[self.is_other], whole[self.bounding[holding]] = multipliers, prices[holding]
        return whole

    def crossed(self) -> Vector | None:
        """If some variable's bounds cross, multipliers that show it."""
        lower, upper = self.bounds[:, self.recourse.bits :]
        worst = int((lower - upper).argmax())
        if lower[worst] - upper[worst] <= 1e-7:
            return None
        whole = np.zeros(len(self.recourse.rows))
        for side, bound in ((self.weights < 0, lower[worst]), (self.weights > 0, upper[worst])):
            first = np.flatnonzero(side & (self.variables == worst) & (self.reach == bound))[:1]
            whole[self.bounding[first]] = 1 / np.abs(self.weights[first])
        return whole


class ReducedProgram(BoundRows):
    """With a warm LP over the other rows."""

    def __init__(self, recourse: Recourse) -> None:
        super().__init__(recourse)
        self.program = LinearProgram(recourse.lp_costs, recourse.rows[self.is_other], *recourse.bounds())

    def set_bits(self, bits: Vector) -> None:
        before = self.bounds
        super().set_bits(bits)
        changed = np.flatnonzero((self.bounds != before).any(axis=0))
        self.program.set_bounds(changed, self.bounds[:, changed].min(axis=0), self.bounds[1, changed])
