"""The best values of the other variables for given bits, or else how far the bits are from having any."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from slackfree.basics import Bits, InputError, Mask, OutOfTime, Vector
from slackfree.basics.clock import time_is_up, within
from slackfree.problems.linear_program import LinearProgram
from slackfree.problems.mixed.bound_rows import BoundRows
from slackfree.problems.mixed.convex import ConvexProgram, Optimum
from slackfree.problems.mixed.recourse import TOLERANCE, UNBOUNDED, Recourse
from slackfree.problems.model import Rows

DUST = 1e-11
"""A value this near to a whole number is one. At a cost of 1e12 the difference would show."""
OVERTIME = 0.5
"""Seconds for a shot's completion when the time is up, since it cannot be scored without one."""
ROUNDINGS = 200
"""The most fractions that are rounded away in search of a whole completion."""


@dataclass(frozen=True, eq=False)
class Completed:
    cost: float
    """Infinite if no continuous values suit the bits."""
    shortfall: float
    """How far the rows must then be eased, in units of a bit."""
    values: Vector
    multipliers: Vector


class Completer:
    """Two warm LPs, for the best values and for the least violation. The bits are fixed in both.

    Where the bits determine the values, or the cost is curved, the LPs serve only for bits that have no completion.
    """

    def __init__(self, recourse: Recourse) -> None:
        self.recourse, self.sizes = recourse, abs(recourse.rows.matrix)
        self.best = LinearProgram(recourse.lp_costs, recourse.rows, *recourse.bounds())
        self.convex = None if recourse.curvature is None else ConvexProgram(BoundRows(recourse))
        self.iterations = 0
        self.was_cut_short = False
        """Whether the time ran out in the last completion. Its point then counts as having none."""

    @cached_property
    def nearest(self) -> LinearProgram:
        """Each block has one slack, which eases every row that holds a bit by that share of its largest coefficient.

        The multipliers then mark a least set of rows that clash, whose cut is far sharper than that of all violations.
        """
        recourse, (count, of_row, _) = self.recourse, self.recourse.blocks
        rows, (lower, upper), terms = recourse.rows, recourse.bounds(), recourse.rows.matrix[:, : recourse.bits].tocoo()
        easing = np.zeros(len(rows))
        np.maximum.at(easing, terms.row, np.abs(terms.data))
        slacks = sparse.csr_array((-easing, (np.arange(len(rows)), of_row)), (len(rows), count))
        sides = [sparse.hstack([sign * rows.matrix, slacks], format="csr") for sign in (1, -1)]
        both = Rows.at_most(sides[0], rows.limits) + Rows.at_most(sides[1], -rows.limits)[rows.equal]
        costs, upper = np.append(np.zeros(len(lower)), np.ones(count)), np.append(upper, np.full(count, np.inf))
        return LinearProgram(costs, both, np.pad(lower, (0, count)), upper)

    def complete(self, point: Bits | Vector) -> Completed:
        """For bits, implied integers come out whole or not at all. A fractional point gets the LP's own values."""
        self.was_cut_short = self.was_cut_short and time_is_up()
        if not self.was_cut_short:
            try:
                with within(None, at_least=OVERTIME):
                    return self._complete(point)
            except OutOfTime:
                self.was_cut_short = True
        return Completed(np.inf, TOLERANCE, np.empty(0), np.zeros(len(self.recourse.rows)))

    def _complete(self, point: Bits | Vector) -> Completed:
        recourse, bits, fixed = self.recourse, np.arange(len(point)), point.astype(np.float64)
        is_shot = point.dtype.kind != "f"
        if is_shot and recourse.determined:
            # Rows of bits and their products must hold exactly, and not within an LP's tolerance.
            values = recourse.determined.values(fixed)
            found = None if values is None else Optimum(values, np.zeros(len(recourse.rows)))
        else:
            found = self._by_solver(fixed, recourse.whole if is_shot else None)
        if found:
            return Completed(recourse.cost(found.values), 0.0, *found)
        self.nearest.set_bounds(bits, fixed, fixed)
        self.nearest.solve()
        self.iterations += max(self.nearest.iterations, 0)
        shortfall = float(f"{self.nearest.point[len(point) + len(recourse.costs) :].sum():.9g}")
        multipliers, mirrored = np.split(self.nearest.multipliers, [len(recourse.rows)])
        multipliers[recourse.rows.equal] -= mirrored
        return Completed(np.inf, max(shortfall, TOLERANCE), np.empty(0), multipliers)

    def _by_solver(self, fixed: Vector, whole: Mask | None) -> Optimum | None:
        if self.convex and (found := self.convex.solve(fixed)) and self._holds(np.append(fixed, found.values)):
            return found
        if whole is not None:
            # The rounding depends on the vertex, so the same bits must always lead to the same one.
            self.best.forget()
        self.best.set_bounds(np.arange(len(fixed)), fixed, fixed)
        if (outcome := self.best.solve()) == "unbounded":
            raise InputError(UNBOUNDED)
        self.iterations += max(self.best.iterations, 0)
        if outcome != "optimal":
            return None
        multipliers = self.best.multipliers
        values = self._values() if whole is None else self._rounded(whole)
        return Optimum(values, multipliers) if values is not None and self._holds(np.append(fixed, values)) else None

    def _values(self) -> Vector:
        values = self.best.point[self.recourse.bits :]
        values = np.where(np.abs(values - values.round()) <= DUST, values.round(), values)
        return values.clip(self.recourse.lower, self.recourse.upper)

    def _rounded(self, whole: Mask) -> Vector | None:
        """Bound one fraction after another, the dearest first, on the side that costs less. Mostly there is none."""
        recourse, found = self.recourse, None
        lower, upper, columns = recourse.lower, recourse.upper, recourse.bits + np.arange(len(whole))
        values: Vector | None = self._values()
        for _ in range(ROUNDINGS):
            if values is None:
                break
            fractions = np.flatnonzero(whole & (np.abs(values - values.round()) > TOLERANCE))
            if not len(fractions):
                found = np.where(whole, values.round(), values)
                break
            chosen = np.arange(len(whole)) == fractions[np.abs(recourse.costs[fractions]).argmax()]
            sides = (
                (np.where(chosen, np.ceil(values), lower), upper),
                (lower, np.where(chosen, np.floor(values), upper)),
            )
            values, least = None, np.inf
            for side in sides:
                self.best.set_bounds(columns, *side)
                if self.best.attempt() == "optimal" and self.best.cost < least:
                    (lower, upper), values, least = side, self._values(), self.best.cost
        self.best.set_bounds(columns, recourse.lower, recourse.upper)
        return found

    def _holds(self, whole: Vector) -> bool:
        rows = self.recourse.rows
        residuals = rows.matrix @ whole - rows.limits
        room = TOLERANCE * np.maximum(self.sizes @ np.abs(whole), 1.0)
        return bool((np.where(rows.equal, np.abs(residuals), residuals) <= room).all())
