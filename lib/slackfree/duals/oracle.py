"""The dual function `g`, as the methods see it."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import sparse

from slackfree.basics import Bits, Indices, InputError, Vector, counted, time_is_up
from slackfree.duals.incumbent import Incumbent
from slackfree.duals.path import Path
from slackfree.duals.quadratic import relaxations
from slackfree.duals.relaxation import Relaxation
from slackfree.problems import Problem

WORK = 2.5e9
"""Coefficients that the calls may visit in all, unless the user sets their number: a few seconds."""
FEWEST_CALLS, MOST_CALLS = 30, 50_000
PATIENCE = 1000
"""No bound counts as stalled before this many calls."""


@dataclass(frozen=True)
class Cut:
    """`g(λ) >= value + slope·(λ - at)` for every `λ`, with equality at `at`."""

    at: Vector
    value: float
    slope: Vector
    """The subgradient `b - Ax`, for the rows that were asked for."""
    point: Vector = field(default_factory=lambda: np.empty(0))
    """The subproblem's solution `x`."""

    @property
    def intercept(self) -> float:
        return self.value - float(self.slope @ self.at)


class Oracle:
    """Evaluates `g(λ) = λ·b + max_x [f(x) - λ·Ax]`, and keeps the best value and the trace.

    Rows have unit length and the objective is scaled, so that multipliers are roughly of size one
    whatever the user's units. A method minimises `g` over `λ >= lower`.
    """

    def __init__(self, problem: Problem, calls: int | None, seed: int, relaxation: Relaxation | None = None) -> None:
        self.relaxation = relaxation or next(relaxations(problem))
        self.problem, self.model, self.subproblem = problem, self.relaxation.model, self.relaxation.subproblem
        model, rows = self.model, self.model.rows
        self.random = np.random.default_rng([seed, 1])
        self.size = len(rows)
        self._asked = calls
        self.ration(self.relaxation.effort)
        self.lower = np.where(rows.equal, -np.inf, 0.0)
        self.scale = float(np.linalg.norm(model.stakes)) / np.sqrt(max(self.size, 1)) or 1.0
        scaled = rows.matrix.data / np.repeat(rows.norms, np.diff(rows.matrix.indptr))
        self.matrix = sparse.csr_array((scaled, rows.matrix.indices, rows.matrix.indptr), rows.matrix.shape)
        self.columns = self.matrix.T
        self.limits = rows.limits / rows.norms
        self.best, self.best_at, self.best_point = np.inf, np.zeros(self.size), np.empty(0)
        self._latest = np.inf
        self.trace: list[float] = []
        self.times: list[float] = []
        self.path = Path(self.size)
        self.heuristic = Incumbent(problem)
        self.augmentation: float | Vector = 0.0
        """`μ`, for a method whose Lagrangian has a squared term."""
        self.primal: Vector | None = None
        """The relaxation's optimal point, for a method that finds it."""
        self.worst = (problem.model.constant - float(problem.model.stakes.sum())) / self.scale - 1

    def ration(self, effort: float) -> None:
        """Set the number of calls for steps of this cost, unless the user has."""
        self.calls = self._asked or int(np.clip(WORK / effort, FEWEST_CALLS, MOST_CALLS))

    @property
    def incumbent(self) -> float:
        """The value of the best solution that a heuristic has found. It is never the reference."""
        return self.heuristic.value / self.scale

    @property
    def solution(self) -> Bits | None:
        return self.heuristic.solution

    @property
    def done(self) -> bool:
        """The calls are spent, or the bound has stalled, meets the incumbent or shows that nothing is feasible."""
        if len(self.trace) >= self.calls or self.best < self.worst or self._stalled():
            return True
        if self.trace and time_is_up():
            return True
        return bool(self.trace) and (self.size == 0 or self.best - self.incumbent <= 1e-10 * abs(self.best))

    def _stalled(self) -> bool:
        """All but the first fifth of the calls gained under a thousandth of the bound, and of all that was gained."""
        if len(self.trace) < PATIENCE or len(self.trace) < min(5 * PATIENCE, 20 * self._hard_rows):
            return False
        gained = self.trace[0] - self.best
        earlier = self.trace[max(PATIENCE // 3, len(self.trace) // 5)]
        little = 1e-3 * min(max(abs(self.best), 1e-4 * gained), gained)
        # A method that is still far from its best point has not come to rest.
        return earlier - self.best <= little and (
            self._latest - self.best <= 10 * little or len(self.trace) > 5 * PATIENCE
        )

    @cached_property
    def _hard_rows(self) -> int:
        """Rows other than "at most one", whose multipliers are all alike and settle at once."""
        return int((~self.model.rows.packing).sum())

    def project(self, multipliers: Vector) -> Vector:
        return np.maximum(multipliers, self.lower)

    def profits(self, multipliers: Vector) -> Vector:
        return np.asarray(self.model.profits - self.scale * (self.columns @ multipliers))

    def evaluate(self, multipliers: Vector, rows: Indices | None = None) -> Cut:
        """The cut at these multipliers, first made valid. With `rows`, it has only those slopes."""
        if np.shape(multipliers) != (self.size,):
            wanted = counted(self.size, "multiplier")
            raise InputError(f"A dual method must evaluate {wanted}, and gave the shape {np.shape(multipliers)}.")
        multipliers = self.project(multipliers)
        self.path.add(multipliers)
        x, most = self.relaxation.maximise(self.profits(multipliers))
        value = float(most / self.scale + multipliers @ self.limits)
        self._latest = value
        if value < self.best:
            self.best, self.best_at, self.best_point = value, multipliers, x
        if len(self.trace) % (25 if len(self.trace) < PATIENCE else 250) == 0:
            self.heuristic.consider(x[: self.problem.variables] > 0.5)
        self.trace.append(self.best)
        self.times.append(time.perf_counter())
        slope = self.limits - self.matrix @ x
        return Cut(multipliers, value, slope if rows is None else slope[rows], x)

    def offer(self, shots: Bits) -> None:
        """Repair these points, and keep the best as the incumbent if it is better."""
        self.heuristic.offer(shots)


Method = Callable[[Oracle], None]
"""Calls `oracle.evaluate` until `oracle.done`, or until it has converged. The oracle keeps the best."""
