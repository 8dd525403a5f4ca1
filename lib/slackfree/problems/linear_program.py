"""The one wrapper of HiGHS, for linear programs with or without whole-numbered columns."""

import time
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from slackfree.basics import Indices, OutOfTime, RunError, Vector, seconds_left, time_is_up
from slackfree.problems.model import Rows

Outcome = Literal["optimal", "infeasible", "unbounded"]
Status = Literal["optimal", "infeasible", "unbounded", "stopped", "failed"]
"""`stopped` is by the clock or a caller's limit, and may come with a point. `failed` says nothing about the program."""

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
"""HiGHS's tolerances are absolute, and suit a largest cost in this range…"""
FAINT = 1e-4
"""…as long as the smallest is not below this, which is a thousand of those tolerances."""
WIDE = (1e-1, 1e9)
"""Costs that differ more are scaled to begin at the first of these, as far as they then end below the second."""
DUST = 1e-14
"""A cost below this share of the largest is lost in any sum with it."""
LONG = 20_000
"""An LP of more coefficients may run for long enough that it must look out for Ctrl-C, at a call for each pivot."""
PIVOTS = 3e8
"""After a pivot for each row, and so many more over its coefficients, the interior point method is likely quicker."""
NO_LIMIT = 2**31 - 1
GRACE = 0.1
"""Seconds that any run gets, so that a small program is solved even when the time is up."""
PARALLEL_COLUMNS = 1 << 13
"""Presolve's search for these cannot be interrupted, and takes 20 s on 90,000 columns of a few rows."""


def units_of_largest(largest: Vector) -> Vector:
    """1 for a size that is ordinary, and else a power of two near it, which divides exactly."""
    is_ordinary = (largest == 0) | ((ORDINARY[0] <= largest) & (largest <= ORDINARY[1]))
    return np.asarray(2.0 ** np.round(np.log2(np.where(is_ordinary, 1.0, largest))))


def unit_of(costs: Vector) -> float:
    """What to divide these by, so that HiGHS can tell the smallest from zero and still bear the largest."""
    sizes = np.abs(costs)
    largest = sizes.max(initial=0.0)
    unit = float(units_of_largest(largest))
    smallest = sizes[sizes > DUST * largest].min(initial=np.inf)
    if smallest / unit >= FAINT:
        return unit
    return float(2.0 ** np.round(np.log2(max(smallest / WIDE[0], largest / WIDE[1]))))


@dataclass(eq=False)
class _Watch:
    """HiGHS calls it in the course of a run."""

    earliest: float = 0.0

    def __call__(self, event: Any) -> None:
        event.interrupt(time_is_up() and time.monotonic() > self.earliest)


class LinearProgram:
    """Minimises `costs·x` within `rows` and bounds. Each solve starts from the last basis, and heeds the clock."""

    def __init__(self, costs: Vector, rows: Rows, lower: Vector, upper: Vector, **options: Any) -> None:
        import highspy

        self.highs = highspy.Highs()
        self.highs.silent()
        self._refused = self._has_whole_columns = False
        self._watch: _Watch | None = None
        self._unit = unit_of(costs)
        self.is_hard = False
        """Whether the simplex method has had to give way to the interior point method."""
        # Without presolve the simplex method tells an infeasible program from an unbounded one.
        self.set_options(presolve="off", presolve_rule_off=PARALLEL_COLUMNS, large_matrix_value=1e20)
        self.set_options(**options)
        self._check(self.highs.addVars(len(costs), lower, upper))
        self.set_costs(costs)
        self.add(rows)

    def add(self, rows: Rows) -> None:
        matrix = rows.matrix
        lower = np.where(rows.equal, rows.limits, -np.inf)
        entries = matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        self._check(self.highs.addRows(len(rows), lower, rows.limits, *entries))
        height, _, coefficients = self.size
        if coefficients > LONG and not self._has_whole_columns:
            self._look_out_for_ctrl_c()
            self.set_options(simplex_iteration_limit=height + int(PIVOTS / coefficients))

    def delete(self, rows: Indices) -> None:
        self._check(self.highs.deleteRows(len(rows), rows))

    def set_costs(self, costs: Vector) -> None:
        self._check(self.highs.changeColsCost(len(costs), np.arange(len(costs)), costs / self._unit))

    def set_bounds(self, columns: Indices, lower: Vector, upper: Vector) -> None:
        self._check(self.highs.changeColsBounds(len(columns), columns, lower, upper))

    def set_whole(self, columns: Indices) -> None:
        self._check(self.highs.changeColsIntegrality(len(columns), columns, np.ones(len(columns), dtype=np.uint8)))
        self._has_whole_columns = bool(len(columns))
        self._look_out_for_ctrl_c()
        self.set_options(simplex_iteration_limit=NO_LIMIT)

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

    def forget(self) -> None:
        """The next solve starts afresh, so its answer does not depend on what was solved before."""
        self.highs.clearSolver()

    def attempt(self) -> Status:
        """For a caller that can do without an answer."""
        if self._refused:
            return "failed"
        status = self._run()
        if self._watch and self._cause == "IterationLimit":
            self.is_hard = True
            return self._run_afresh(solver="ipm")
        return status

    def solve(self) -> Outcome:
        """For a caller that needs an answer. A stale basis or awkward numbers can fail one method and not another."""
        status = self.attempt()
        for options in ({}, {"solver": "ipm"}, {"presolve": "on"}):
            if status == "failed" and not self._refused:
                status = self._run_afresh(**options)
        if self._cause in ("TimeLimit", "Interrupt", "HighsInterrupt"):
            raise OutOfTime("The time ran out in a linear program that the model needs; give a longer --time-limit.")
        if status == "stopped" or status == "failed":
            raise RunError(f"HiGHS could not solve a linear program of the model ({self._cause}); rescale its numbers.")
        return status

    def _run(self) -> Status:
        # HiGHS counts the time of a linear program over all its runs.
        spent = 0.0 if self._has_whole_columns else self.highs.getRunTime()
        self.set_options(time_limit=spent + max(seconds_left(), GRACE))
        if self._watch:
            self._watch.earliest = time.monotonic() + GRACE
        self.highs.run()
        return _STATUS_OF.get(self.highs.getModelStatus().name, "failed")

    def _run_afresh(self, **options: Any) -> Status:
        if self._watch:
            options["simplex_iteration_limit"] = NO_LIMIT
        usual = {name: self.highs.getOptionValue(name)[1] for name in options}
        self.forget()
        self.set_options(**options)
        status = self._run()
        self.set_options(**usual)
        return status

    def _look_out_for_ctrl_c(self) -> None:
        if self._watch is None:
            self._watch = _Watch()
            for callback in (self.highs.cbSimplexInterrupt, self.highs.cbIpmInterrupt, self.highs.cbMipInterrupt):
                callback.subscribe(self._watch)

    @property
    def _cause(self) -> str:
        return "ModelError" if self._refused else str(self.highs.getModelStatus().name.removeprefix("k"))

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
