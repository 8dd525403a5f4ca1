"""The completion of a curved cost: a quadratic program over the variables that the bits leave free."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from slackfree.basics import InputError, Vector
from slackfree.problems.mixed.bound_rows import BoundRows
from slackfree.problems.mixed.recourse import UNBOUNDED
from slackfree.problems.quadratic_program import QuadraticProgram

AT_BOUND = 1e-9
"""An interior point method stops just short of a bound. A value within this share of its range is put on it."""


class Optimum(NamedTuple):
    values: Vector
    multipliers: Vector
    """For all the rows of the recourse."""


class ConvexProgram:
    def __init__(self, bounds: BoundRows) -> None:
        recourse = bounds.recourse
        curvature = sparse.block_diag([sparse.csr_array((recourse.bits, recourse.bits)), recourse.curvature])
        costs = np.pad(recourse.costs, (recourse.bits, 0))
        self.bounds, self.program = bounds, QuadraticProgram(curvature, costs, recourse.rows[bounds.is_other])

    def solve(self, bits: Vector) -> Optimum | None:
        """None if it finds no values."""
        self.bounds.set_bits(bits)
        if self.bounds.crossed() is not None:
            return None
        lower, upper = self.bounds.bounds
        status, point, multipliers = self.program.solve(lower, upper)
        if status == "unbounded":
            raise InputError(UNBOUNDED)
        if status != "optimal":
            return None
        near = AT_BOUND * np.minimum(upper - lower, np.abs(point[len(bits) :]).max())
        values = np.where(upper - point <= near, upper, np.where(point - lower <= near, lower, point))[len(bits) :]
        return Optimum(values, self.bounds.for_all_rows(multipliers, self.bounds.recourse.slopes(values)))
