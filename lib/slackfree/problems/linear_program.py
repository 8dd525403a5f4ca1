"""A warm HiGHS linear program, for the bounds and the continuous variables of a program."""

from typing import Literal

import numpy as np

from slackfree.basics import Indices, RunError, Vector
from slackfree.problems.model import Rows

Outcome = Literal["optimal", "infeasible", "unbounded"]


class LinearProgram:
    """Minimises `costs·x` within `rows` and bounds. Each solve starts from the basis of the last."""

    def __init__(self, costs: Vector, rows: Rows, lower: Vector, upper: Vector) -> None:
        import highspy

        self.highs = highspy.Highs()
        self.highs.silent()
        # Without presolve the simplex method tells an infeasible program from an unbounded one.
        self.highs.setOptionValue("presolve", "off")
        self.highs.addVars(len(costs), lower, upper)
        self.set_costs(costs)
        self.add(rows)

    def add(self, rows: Rows) -> None:
        matrix, lower = rows.matrix, np.where(rows.equal, rows.limits, -np.inf)
        self.highs.addRows(len(rows), lower, rows.limits, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)

    def set_costs(self, costs: Vector) -> None:
        self.highs.changeColsCost(len(costs), np.arange(len(costs)), costs)

    def set_bounds(self, columns: Indices, lower: Vector, upper: Vector) -> None:
        self.highs.changeColsBounds(len(columns), columns, lower, upper)

    def solve(self) -> Outcome:
        outcomes: dict[str, Outcome] = {"kOptimal": "optimal", "kInfeasible": "infeasible", "kUnbounded": "unbounded"}
        for _ in range(2):
            self.highs.run()
            if (status := self.highs.getModelStatus().name) in outcomes:
                return outcomes[status]
            self.highs.clearSolver()
        raise RunError(f"HiGHS could not solve a linear program of the model ({status[1:]}); rescale its numbers.")

    @property
    def point(self) -> Vector:
        return np.array(self.highs.getSolution().col_value)

    @property
    def multipliers(self) -> Vector:
        """What one more unit of each row's limit would save."""
        return -np.array(self.highs.getSolution().row_dual)
