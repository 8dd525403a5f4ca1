"""The continuous variables that need a linear program, and the Benders cuts that its multipliers give."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from slackfree.basics import Bits, Indices, InputError, Mask, OutOfTime, Sparse, Vector
from slackfree.basics.clock import time_is_up, within
from slackfree.problems.checks import tidy
from slackfree.problems.integers import implied_bounds
from slackfree.problems.linear_program import LinearProgram
from slackfree.problems.mixed.piecewise_linear import PiecewiseLinear
from slackfree.problems.model import Rows

TOLERANCE = 1e-6
"""A completed point keeps each row to within this share of its terms' size, or of 1."""
DUST = 1e-11
"""A value this near to a whole number is one. At a cost of 1e12 the difference would show."""
OVERTIME = 0.5
"""Seconds for a shot's completion when the time is up, since it cannot be scored without one."""
ROUNDINGS = 200
"""The most fractions that are rounded away in search of a whole completion."""
UNBOUNDED = "The objective is unbounded, since continuous variables can improve it without end; bound them."


@dataclass(frozen=True, eq=False)
class Recourse:
    """Minimise `costs·y` within `lower <= y <= upper` and `rows`, which are over the bits and then `y`."""

    rows: Rows
    costs: Vector
    lower: Vector
    upper: Vector
    whole: Mask | None = None
    """The implied integers among `y`, if there are any."""

    @property
    def bits(self) -> int:
        return int(self.rows.matrix.shape[1]) - len(self.costs)

    @cached_property
    def _parts(self) -> tuple[Sparse, Sparse]:
        return self.rows.matrix[:, : self.bits].tocoo(), self.rows.matrix[:, self.bits :].tocoo()

    @cached_property
    def blocks(self) -> tuple[int, Indices, Indices]:
        """Given the bits, the LP falls into blocks, such as hours: how many, and each row's and each variable's."""
        weights = self._parts[1]
        count, labels = connected_components(sparse.block_array([[None, weights], [weights.T, None]]), directed=False)
        return count, labels[: len(self.rows)], labels[len(self.rows) :]

    @cached_property
    def _box(self) -> tuple[Vector, Vector]:
        """The bounds, with missing ones taken from the rows."""
        box = implied_bounds(self.rows, *self.bounds(), whole=False)
        return box[0][self.bits :], box[1][self.bits :]

    @property
    def may_be_unbounded(self) -> bool:
        """Only a variable that lacks a bound on the side that pays can improve the objective without end."""
        lower, upper = self._box
        return bool((((self.costs < 0) & np.isinf(upper)) | ((self.costs > 0) & np.isinf(lower))).any())

    def bounds(self) -> tuple[Vector, Vector]:
        return np.append(np.zeros(self.bits), self.lower), np.append(np.ones(self.bits), self.upper)

    def optimality_cuts(self, multipliers: Vector) -> PiecewiseLinear:
        """For each block, `u·(Ax - b) + min_y (costs + Bᵀu)·y`, which is under its cost whatever `u` is."""
        terms, offsets = self._priced(multipliers, self.costs)
        return PiecewiseLinear(self._by_block(terms), offsets, np.arange(len(offsets)))

    def feasibility_cuts(self, multipliers: Vector, point: Bits | Vector) -> Rows:
        """With no costs, a block's cut must not be positive. These are the ones that `point` breaks."""
        # With a largest multiplier of one, whole numbers in the rows mostly stay whole in the cut.
        largest = np.full(self.blocks[0], 1e-300)
        np.maximum.at(largest, self.blocks[1], np.abs(multipliers))
        terms, offsets = self._priced(multipliers / largest[self.blocks[1]], np.zeros(len(self.costs)))
        slopes = self._by_block(terms)
        broken = slopes @ point + offsets > 1e-8
        return neat_rows(slopes[broken], -offsets[broken])

    @cached_property
    def cells(self) -> tuple[Indices, Indices, Indices]:
        """Each pair of a block and a bit in its rows, by block: its block, its bit, and each coefficient's pair."""
        slopes = self._parts[0]
        pairs, of_term = np.unique(
            self.blocks[1][slopes.row].astype(np.int64) * self.bits + slopes.col, return_inverse=True
        )
        return pairs // self.bits, pairs % self.bits, of_term

    def cut_by_cells(self, multipliers: Vector, with_costs: bool) -> tuple[Vector, Vector]:
        """The slope at each of the `cells`, and each block's offset. Without costs, these are feasibility cuts."""
        terms, offsets = self._priced(multipliers, self.costs if with_costs else np.zeros(len(self.costs)))
        return np.asarray(np.bincount(self.cells[2], terms, len(self.cells[0])), dtype=np.float64), offsets

    def _priced(self, multipliers: Vector, costs: Vector) -> tuple[Vector, Vector]:
        """Each coefficient of a bit times its row's multiplier, and each block's constant."""
        (count, of_row, of_variable), (slopes, weights) = self.blocks, self._parts
        prices = np.where(self.rows.equal, multipliers, multipliers.clip(min=0))
        reduced = costs + np.bincount(weights.col, prices[weights.row] * weights.data, len(costs))
        ends = np.where(reduced > 0, *self._box)
        # Towards a missing bound, an optimal reduced cost is zero but for rounding.
        least = reduced * np.where(np.isinf(ends), 0.0, ends)
        offsets = np.bincount(of_variable, least, count) - np.bincount(of_row, prices * self.rows.limits, count)
        return prices[slopes.row] * slopes.data, np.asarray(offsets, dtype=np.float64)

    def _by_block(self, terms: Vector) -> Sparse:
        (count, of_row, _), slopes = self.blocks, self._parts[0]
        return sparse.csr_array((terms, (of_row[slopes.row], slopes.col)), (count, self.bits))

    def evident_cuts(self) -> Rows:
        """Each row, with the continuous variables at the bounds that suit it best."""
        rows = self.rows + Rows.at_most(-self.rows.matrix, -self.rows.limits)[self.rows.equal]
        weights = rows.matrix[:, self.bits :]
        least = tidy(weights.maximum(0)) @ self.lower + tidy(weights.minimum(0)) @ self.upper
        rest = Rows.at_most(rows.matrix[:, : self.bits], rows.limits - least)
        rest = rest[rest.highest > rest.limits + TOLERANCE]
        return neat_rows(rest.matrix, rest.limits)


def neat_rows(slopes: Sparse, limits: Vector) -> Rows:
    """The rows to seven digits, with their limits raised so that rounding cuts off no point."""
    row, largest = np.repeat(np.arange(len(limits)), np.diff(slopes.indptr)), np.abs(limits).clip(min=1e-9)
    np.maximum.at(largest, row, np.abs(slopes.data))
    scales = 10.0 ** np.clip(6 - np.floor(np.log10(largest)), 0, None)
    rounded = np.rint(exact := slopes.data * scales[row])
    raised = np.ceil(limits * scales + np.bincount(row, (rounded - exact).clip(min=0), len(limits)) - 1e-4)
    matrix = tidy(sparse.csr_array((rounded / scales[row], slopes.indices, slopes.indptr), slopes.shape))
    return Rows.at_most(matrix, raised / scales).tightened()


@dataclass(frozen=True, eq=False)
class Completed:
    cost: float
    """Infinite if no continuous values suit the bits."""
    shortfall: float
    """How far the rows must then be eased, in units of a bit."""
    values: Vector
    multipliers: Vector


class Completer:
    """Two warm LPs, for the best values and for the least violation. The bits are fixed in both."""

    def __init__(self, recourse: Recourse) -> None:
        self.recourse, self.sizes = recourse, abs(recourse.rows.matrix)
        self.best = LinearProgram(np.pad(recourse.costs, (recourse.bits, 0)), recourse.rows, *recourse.bounds())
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
        whole = recourse.whole if point.dtype.kind != "f" else None
        if whole is not None:
            # The rounding depends on the vertex, so the same bits must always lead to the same one.
            self.best.forget()
        self.best.set_bounds(bits, fixed, fixed)
        if (outcome := self.best.solve()) == "unbounded":
            raise InputError(UNBOUNDED)
        self.iterations += max(self.best.iterations, 0)
        if outcome == "optimal":
            multipliers = self.best.multipliers
            values = self._values() if whole is None else self._rounded(whole)
            if values is not None and self._holds(np.append(fixed, values)):
                return Completed(float(recourse.costs @ values), 0.0, values, multipliers)
        self.nearest.set_bounds(bits, fixed, fixed)
        self.nearest.solve()
        self.iterations += max(self.nearest.iterations, 0)
        shortfall = float(f"{self.nearest.point[len(point) + len(recourse.costs) :].sum():.9g}")
        multipliers, mirrored = np.split(self.nearest.multipliers, [len(recourse.rows)])
        multipliers[recourse.rows.equal] -= mirrored
        return Completed(np.inf, max(shortfall, TOLERANCE), np.empty(0), multipliers)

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
