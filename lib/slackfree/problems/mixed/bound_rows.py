"""The completion's LP, without the rows that only bound one variable once the bits are known.

In a fixed-charge model most rows say `flow <= capacity * bit`. As bounds they take no pivots.
"""

import numpy as np
from scipy import sparse

from slackfree.basics import Vector
from slackfree.problems.linear_program import LinearProgram
from slackfree.problems.mixed.recourse import Recourse
from slackfree.problems.model import Rows


class ReducedProgram:
    """It answers with multipliers for all the rows of the recourse."""

    def __init__(self, recourse: Recourse) -> None:
        self.recourse, bits, rows = recourse, recourse.bits, recourse.rows
        weights = sparse.csr_array(rows.matrix[:, bits:])
        single = (np.diff(weights.indptr) == 1) & ~rows.equal
        self.bounding, self.others = np.flatnonzero(single), np.flatnonzero(~single)
        self.variables, self.weights = weights[single].indices, weights[single].data
        self.terms, self.limits = sparse.csr_array(rows.matrix[single][:, :bits]), rows.limits[single]

        kept: Rows = rows[~single]
        self.columns = sparse.csr_array(weights[~single].T)
        self.program = LinearProgram(np.pad(recourse.costs, (bits, 0)), kept, *recourse.bounds())
        self.bounds = np.array(recourse.bounds())
        self.reach = np.zeros(len(self.bounding))
        """How far each bounding row lets its variable go, at the bits that were last set."""

    def set_bits(self, bits: Vector) -> None:
        self.reach = (self.limits - self.terms @ bits) / self.weights
        lower, upper, caps = self.recourse.lower.copy(), self.recourse.upper.copy(), self.weights > 0
        np.minimum.at(upper, self.variables[caps], self.reach[caps])
        np.maximum.at(lower, self.variables[~caps], self.reach[~caps])
        bounds = np.array([np.append(bits, lower), np.append(bits, upper)])
        changed, self.bounds = np.flatnonzero((bounds != self.bounds).any(axis=0)), bounds
        self.program.set_bounds(changed, bounds[:, changed].min(axis=0), bounds[1, changed])

    def for_all_rows(self, multipliers: Vector, with_costs: bool) -> Vector:
        """A variable's reduced cost goes to the one row that holds it back, if a row does."""
        reduced = self.columns @ multipliers + (self.recourse.costs if with_costs else 0.0)
        prices = -reduced[self.variables] / self.weights
        bound = self.bounds[(self.weights > 0).astype(np.int64), self.recourse.bits + self.variables]
        holding = np.flatnonzero((prices > 0) & (self.reach == bound))
        holding = holding[np.unique(self.variables[holding], return_index=True)[1]]

        whole = np.zeros(len(self.recourse.rows))
        whole[self.others], whole[self.bounding[holding]] = multipliers, prices[holding]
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
