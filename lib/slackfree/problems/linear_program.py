"""The one wrapper of HiGHS, for linear programs with or without whole-numbered columns."""

from typing import Any, Literal

import numpy as np

from slackfree.basics import Indices, RunError, Vector, time_is_up
from slackfree.problems.model import Rows

Outcome = Literal["optimal", "infeasible", "unbounded"]
Status = Literal["optimal", "infeasible", "unbounded", "stopped", "failed"]
"""`stopped` is at a limit that the caller set, and may come with a point. `failed` says nothing about the program."""

STATUSES: dict[Status, tuple[str, ...]] = {
    "optimal": ("kOptimal",),
    "infeasible": ("kInfeasible",),
    "unbounded": ("kUnbounded",),
    "stopped": (
        "kTimeLimit", "kIterationLimit", "kSolutionLimit", "kObjectiveBound", "kObjectiveTarget", "kMemoryLimit",
        "kInterrupt", "kHighsInterrupt",
    ),
    "failed": (
        "kNotset", "kLoadError", "kModelError", "kPresolveError", "kSolveError", "kPostsolveError", "kModelEmpty",
        "kUnboundedOrInfeasible", "kUnknown",
    ),
}  # fmt: skip
"""What each of HiGHS's model statuses means here."""
_STATUS_OF = {name: status for status, names in STATUSES.items() for name in names}


ORDINARY = (1e-2, 1e7)
"""HiGHS's tolerances are absolute, and suit a largest cost in this range."""


def unit_of(costs: Vector) -> float:
    """1 for costs of an ordinary size, and else a power of two, which divides them exactly, near the largest."""
    largest = float(np.abs(costs).max(initial=0.0))
    return 1.0 if not largest or ORDINARY[0] <= largest <= ORDINARY[1] else float(2.0 ** np.round(np.log2(largest)))


class LinearProgram:
    """Minimises `costs·x` within `rows` and bounds. Each solve starts from the basis of the last."""

    def __init__(self, costs: Vector, rows: Rows, lower: Vector, upper: Vector, **options: Any) -> None:
        import highspy

        self.highs = highspy.Highs()
        self.highs.silent()
        self._refused = False
        self._unit = unit_of(costs)
        # Without presolve the simplex method tells an infeasible program from an unbounded one.
        self.set_options(**{"presolve": "off", "large_matrix_value": 1e20} | options)
        self._check(self.highs.addVars(len(costs), lower, upper))
        self.set_costs(costs)
        self.add(rows)

    def add(self, rows: Rows) -> None:
        matrix = rows.matrix
        lower = np.where(rows.equal, rows.limits, -np.inf)
        entries = matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        self._check(self.highs.addRows(len(rows), lower, rows.limits, *entries))

    def delete(self, rows: Indices) -> None:
        self._check(self.highs.deleteRows(len(rows), rows))

    def set_costs(self, costs: Vector) -> None:
        self._check(self.highs.changeColsCost(len(costs), np.arange(len(costs)), costs / self._unit))

    def set_bounds(self, columns: Indices, lower: Vector, upper: Vector) -> None:
        self._check(self.highs.changeColsBounds(len(columns), columns, lower, upper))

    def set_whole(self, columns: Indices) -> None:
        self._check(self.highs.changeColsIntegrality(len(columns), columns, np.ones(len(columns), dtype=np.uint8)))

    def set_start(self, values: Vector) -> None:
        """Offer a first point, by the values of the first columns."""
        self.highs.setSolution(len(values), np.arange(len(values), dtype=np.int32), values)

    def set_options(self, **options: Any) -> None:
        """By HiGHS's own names."""
        for name, value in options.items():
            self.highs.setOptionValue(name, value)

    def stop_above(self, cost: float) -> None:
        """The dual simplex method stops once the least cost is sure to be higher."""
        self.set_options(objective_bound=cost / self._unit)

    def heed_clock(self) -> None:
        """Stop when the time is up. It costs a call in each iteration, so it is for programs that may run for long."""

        def ask(event: Any) -> None:
            event.interrupt(time_is_up())

        for callback in (self.highs.cbSimplexInterrupt, self.highs.cbIpmInterrupt, self.highs.cbMipInterrupt):
            callback.subscribe(ask)

    def forget(self) -> None:
        """The next solve starts afresh, so its answer does not depend on what was solved before."""
        self.highs.clearSolver()

    def attempt(self) -> Status:
        """One run, for a caller that can do without an answer."""
        if self._refused:
            return "failed"
        self.highs.run()
        return _STATUS_OF.get(self.highs.getModelStatus().name, "failed")

    def solve(self) -> Outcome:
        """For a caller that needs an answer. A stale basis can make a run fail, so a second starts afresh."""
        status = self.attempt()
        if status == "failed":
            self.forget()
            status = self.attempt()
        if status == "stopped" or status == "failed":
            cause = "ModelError" if self._refused else self.highs.getModelStatus().name.removeprefix("k")
            raise RunError(f"HiGHS could not solve a linear program of the model ({cause}); rescale its numbers.")
        return status

    @property
    def has_point(self) -> bool:
        return not self._refused and bool(self.highs.getSolution().value_valid)

    @property
    def point(self) -> Vector:
        return np.array(self.highs.getSolution().col_value)

    @property
    def cost(self) -> float:
        return self._unit * float(self.highs.getObjectiveValue())

    @property
    def reduced_costs(self) -> Vector:
        return np.asarray(self._unit * np.array(self.highs.getSolution().col_dual))

    @property
    def clash(self) -> Vector | None:
        """Of an infeasible program: multipliers that sum its rows to one that no point within the bounds keeps."""
        _, found, ray = self.highs.getDualRay()
        return -np.asarray(ray) if found else None

    @property
    def activities(self) -> Vector:
        """Each row's left side at the point."""
        return np.array(self.highs.getSolution().row_value)

    @property
    def multipliers(self) -> Vector:
        """What one more unit of each row's limit would save."""
        return np.asarray(-self._unit * np.array(self.highs.getSolution().row_dual))

    @property
    def size(self) -> tuple[int, int, int]:
        """Its rows, columns and coefficients."""
        return self.highs.getNumRow(), self.highs.getNumCol(), self.highs.getNumNz()

    @property
    def iterations(self) -> int:
        """Of the simplex method, in the last run."""
        return int(self.highs.getInfo().simplex_iteration_count)

    def _check(self, reply: Any) -> None:
        """HiGHS skips a change that it refuses, such as a huge coefficient, and would then solve another program."""
        self._refused |= reply.name == "kError"
