"""`g` as a sum of terms, each with cuts of its own. One call then teaches a master as much as hundreds would."""

import numpy as np
from scipy import sparse

from slackfree.basics import Indices, Mask, Sparse, Vector
from slackfree.duals.oracle import Cut, Oracle

MOST_TERMS = 400
MAX_COEFFICIENTS = 1_000_000
"""A master past this size costs more than it gains."""
IDLE = 10
"""A cut goes when so many masters in a row have had no use for it."""


class Terms:
    """`g(λ) >= offset + base·λ + Σ_k max {intercept + slope·λ : the cuts of term k}`.

    A separable Lagrangian has a term for each run of variables. Any other is one term.
    """

    def __init__(self, oracle: Oracle) -> None:
        self.oracle, variables = oracle, len(oracle.model.profits)
        self.split = oracle.relaxation.separable and variables > 0
        self.count = min(variables, MOST_TERMS) if self.split else 1
        self.offset = oracle.model.constant / oracle.scale if self.split else 0.0
        self.base = oracle.limits if self.split else np.zeros(oracle.size)
        self.costs = np.append(self.base, np.ones(self.count))
        """A master's objective. Its variables are the multipliers, and then the terms' heights."""
        self.precision = 1e-12 if self.split else 1e-8
        """A promise under this share of the bound is not worth another master."""
        self.slopes: Sparse = sparse.csr_array((0, oracle.size))
        self.intercepts, self._idle = np.empty(0), np.empty(0)
        self.owners: Indices = np.empty(0, dtype=np.int64)

    def rows(self, first: int = 0) -> Sparse:
        """The cuts from the `first` on, as a master's constraints `rows @ variables <= -intercepts`."""
        heights = sparse.eye_array(self.count, format="csr")[self.owners[first:]]
        return sparse.hstack([self.slopes[first:], -heights], format="csr")

    def heights(self, multipliers: Vector) -> Vector:
        """Each term's highest cut."""
        heights = np.full(self.count, -np.inf)
        np.maximum.at(heights, self.owners, self.intercepts + self.slopes @ multipliers)
        return heights

    def value(self, multipliers: Vector) -> float:
        return float(self.offset + self.base @ multipliers + self.heights(multipliers).sum())

    def add(self, cut: Cut) -> bool:
        """Append this call's cut for each term that it raises. Returns whether a master is still affordable."""
        oracle = self.oracle
        if 10 * oracle.size > MAX_COEFFICIENTS:
            return False
        if self.split:
            ones, variables = np.flatnonzero(cut.point), len(cut.point)
            starts = np.searchsorted(ones, np.arange(self.count + 1) * variables // self.count)
            chosen = sparse.csr_array((cut.point[ones], ones, starts), (self.count, variables))
            slopes = sparse.csr_array(-(chosen @ oracle.columns))
            intercepts = chosen @ oracle.model.profits / oracle.scale
        else:
            slopes, intercepts = sparse.csr_array(cut.slope[None]), np.array([cut.intercept])
        raised = np.flatnonzero(intercepts + slopes @ cut.at > self.heights(cut.at) + 1e-14 * np.abs(intercepts))
        self.slopes = sparse.vstack([self.slopes, slopes[raised]], format="csr")
        self.intercepts, self.owners = np.append(self.intercepts, intercepts[raised]), np.append(self.owners, raised)
        self._idle = np.append(self._idle, np.zeros(len(raised)))
        return bool(self.slopes.nnz <= MAX_COEFFICIENTS)

    def drop_idle(self, used: Mask) -> Indices:
        """Take note of the cuts that a master used, and drop those long idle. Returns where they were."""
        self._idle = np.where(used, 0, self._idle + 1)
        keep = self._idle < IDLE
        self.slopes, self.intercepts = self.slopes[keep], self.intercepts[keep]
        self.owners, self._idle = self.owners[keep], self._idle[keep]
        return np.flatnonzero(~keep)
