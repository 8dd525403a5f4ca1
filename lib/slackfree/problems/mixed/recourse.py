"""The variables that a linear or quadratic program completes, and the Benders cuts that its multipliers give."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from slackfree.basics import Bits, Indices, Mask, Sparse, Vector
from slackfree.problems.checks import tidy
from slackfree.problems.integers import implied_bounds
from slackfree.problems.mixed.determined import Determined
from slackfree.problems.mixed.perspective import Perspective
from slackfree.problems.mixed.piecewise_linear import PiecewiseLinear
from slackfree.problems.model import Rows
from slackfree.problems.products import Products

TOLERANCE = 1e-6
"""A completed point keeps each row to within this share of its terms' size, or of 1."""
STATIONARY = 1e-7
"""A quadratic program's reduced cost counts as zero below this share of the largest slope."""
UNBOUNDED = "The objective is unbounded, since continuous variables can improve it without end; bound them."


@dataclass(frozen=True, eq=False)
class Recourse:
    """Minimise `costs·y + yᵀ curvature y / 2` within bounds and `rows`, which are over the bits and then `y`."""

    rows: Rows
    costs: Vector
    lower: Vector
    upper: Vector
    whole: Mask | None = None
    """The implied integers among `y`, if there are any."""
    curvature: Sparse | None = None
    """It is convex."""
    products: Products | None = None
    """The first of `y`. The last rows tie them to the bits."""

    @classmethod
    def of(
        cls, rows: Rows, costs: Vector, lower: Vector, upper: Vector, whole: Mask, curvature: Sparse,
        products: Products | None,
    ) -> Recourse:  # fmt: skip
        """The arrays are for the variables after the products."""
        count = len(products or ())
        return cls(
            rows,
            np.pad(costs, (count, 0)),
            np.pad(lower, (count, 0)),
            np.append(np.ones(count), upper),
            np.pad(whole, (count, 0)) if whole.any() else None,
            tidy(sparse.block_diag([sparse.csr_array((count, count)), curvature])) if curvature.nnz else None,
            products,
        )

    def cost(self, values: Vector) -> float:
        slopes = self.costs if self.curvature is None else self.costs + self.curvature @ values / 2
        return float(slopes @ values)

    def slopes(self, values: Vector | None) -> Vector:
        """Of the cost, at these values or else at zero."""
        return self.costs if self.curvature is None or values is None else self.costs + self.curvature @ values

    @property
    def lp_costs(self) -> Vector:
        """For an LP over the bits and `y`. It cannot tell a curved cost, and then only looks for a feasible point."""
        return np.pad(self.costs * (self.curvature is None), (self.bits, 0))

    @cached_property
    def determined(self) -> Determined | None:
        return Determined.of(self.products, self.rows, self.lower, self.upper) if self.products else None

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
        links = sparse.block_array([[None, weights], [weights.T, self.curvature]])
        count, labels = connected_components(links, directed=False)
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

    def optimality_cuts(self, multipliers: Vector, at: Vector | None = None) -> PiecewiseLinear:
        """For each block, `u·(Ax - b) + min_y (costs + Bᵀu)·y`, which is under its cost whatever `u` is.

        A curved cost lies above its tangent, wherever that is taken `at`.
        """
        terms, offsets = self._with_costs(multipliers, at)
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

    def cut_by_cells(self, multipliers: Vector, with_costs: bool, at: Vector | None = None) -> tuple[Vector, Vector]:
        """The slope at each of the `cells`, and each block's offset. Without costs, these are feasibility cuts."""
        terms, offsets = self._with_costs(multipliers, at) if with_costs else self._priced(multipliers, 0 * self.costs)
        return np.asarray(np.bincount(self.cells[2], terms, len(self.cells[0])), dtype=np.float64), offsets

    def _with_costs(self, multipliers: Vector, at: Vector | None) -> tuple[Vector, Vector]:
        """A curved cost counts its separable part as it is, and the rest by the tangent."""
        if self.curvature is None or at is None:
            return self._priced(multipliers, self.costs)
        apart, slopes = self._perspective, self.slopes(at)
        prices, tangent = self._prices(multipliers * ~apart.is_in_box), slopes - apart.diagonal * at
        reduced = self._reduced(prices, tangent)
        off, on = apart.least(reduced)
        flat = self._least(reduced, room=STATIONARY * np.abs([self.costs, slopes]).max())
        terms, offsets = self._cut(prices, np.where(apart.diagonal > 0, off, flat) - (tangent - self.costs) * at / 2)
        terms[apart.entries] += (on - off)[apart.switched]
        return terms, offsets

    @cached_property
    def _perspective(self) -> Perspective:
        return Perspective.of(self.curvature, *self._parts, self.rows, np.array(self._box))

    def _priced(self, multipliers: Vector, costs: Vector) -> tuple[Vector, Vector]:
        prices = self._prices(multipliers)
        return self._cut(prices, self._least(self._reduced(prices, costs)))

    def _prices(self, multipliers: Vector) -> Vector:
        return np.where(self.rows.equal, multipliers, multipliers.clip(min=0))

    def _reduced(self, prices: Vector, costs: Vector) -> Vector:
        weights = self._parts[1]
        return costs + np.bincount(weights.col, prices[weights.row] * weights.data, len(costs))

    def _least(self, reduced: Vector, room: float = np.inf) -> Vector:
        """Towards a missing bound an optimal reduced cost is zero but for rounding. Past the `room` there is no cut."""
        ends = np.where(reduced > 0, *self._box)
        return np.asarray(reduced * np.where(np.isinf(ends) & (np.abs(reduced) <= room), 0.0, ends))

    def _cut(self, prices: Vector, least: Vector) -> tuple[Vector, Vector]:
        """Each coefficient of a bit times its row's price, and each block's constant, with what its variables cost."""
        (count, of_row, of_variable), slopes = self.blocks, self._parts[0]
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
