"""The dual function `g`, as the methods see it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from slackfree.basics import Bits, Indices, Vector
from slackfree.problems import Problem


@dataclass(frozen=True)
class Cut:
    """`g(λ) >= value + slope·(λ - at)` for every `λ`, with equality at `at`."""

    at: Vector
    value: float
    slope: Vector
    """The subgradient `b - Ax`, for the rows that were asked for."""

    @property
    def intercept(self) -> float:
        return self.value - float(self.slope @ self.at)


class Oracle:
    """Evaluates `g(λ) = λ·b + max_x [f(x) - λ·Ax]`, and keeps the best value and the trace.

    Rows have unit length and the objective is scaled, so that multipliers are roughly of size one
    whatever the user's units. A method minimises `g` over `λ >= lower`.
    """

    def __init__(self, problem: Problem, calls: int | None, seed: int) -> None:
        model = self.model = problem.model
        self.problem, self.subproblem, self.calls = problem, problem.subproblem(), calls or 1000
        self.random = np.random.default_rng([seed, 1])
        self.size = len(model.rows)
        self.lower = np.where(model.rows.equal, -np.inf, 0.0)
        self.scale = float(np.linalg.norm(model.stakes)) / np.sqrt(max(self.size, 1)) or 1.0
        self.matrix = sparse.csr_array(sparse.diags_array(1 / model.rows.norms) @ model.rows.matrix)
        self.columns = sparse.csr_array(self.matrix.T)
        self.limits = model.rows.limits / model.rows.norms
        self.best, self.best_at = np.inf, np.zeros(self.size)
        self.trace: list[float] = []
        self.incumbent = -np.inf
        """The value of the best solution that a heuristic has found. It is never the reference."""
        self.solution: Bits | None = None
        self.augmentation = 0.0
        """`μ`, for a method whose Lagrangian has a squared term."""
        self.worst = (model.constant - float(model.stakes.sum())) / self.scale - 1

    @property
    def done(self) -> bool:
        """The calls are spent, the bound meets the incumbent, or it shows that nothing is feasible."""
        if len(self.trace) >= self.calls or self.best < self.worst:
            return True
        return bool(self.trace) and (self.size == 0 or self.best - self.incumbent <= 1e-10 * abs(self.best))

    def project(self, multipliers: Vector) -> Vector:
        return np.maximum(multipliers, self.lower)

    def profits(self, multipliers: Vector) -> Vector:
        return np.asarray(self.model.profits - self.scale * (self.columns @ multipliers))

    def evaluate(self, multipliers: Vector, rows: Indices | None = None) -> Cut:
        """The cut at these multipliers, first made valid. With `rows`, only those slopes are computed."""
        multipliers = self.project(multipliers)
        profits = self.profits(multipliers)
        x = self.subproblem.maximise(profits)
        priced = self.model.values(x[None])[0] + (profits - self.model.profits) @ x
        value = float(priced / self.scale + multipliers @ self.limits)
        if value < self.best:
            self.best, self.best_at = value, multipliers
        if len(self.trace) % 25 == 0:
            self.offer(x[None])
        self.trace.append(self.best)
        if rows is None:
            return Cut(multipliers, value, self.limits - self.matrix @ x)
        return Cut(multipliers, value, self.limits[rows] - self.matrix[rows] @ x)

    def offer(self, shots: Bits) -> None:
        """Repair these points, and keep the best as the incumbent if it is better."""
        repaired = self.problem.repair(shots)
        values = np.where(self.problem.feasible(repaired), self.model.values(repaired) / self.scale, -np.inf)
        if values.max() > self.incumbent:
            self.incumbent, self.solution = float(values.max()), repaired[values.argmax()]


Method = Callable[[Oracle], None]
"""Calls `oracle.evaluate` until `oracle.done`, or until it has converged. The oracle keeps the best."""
