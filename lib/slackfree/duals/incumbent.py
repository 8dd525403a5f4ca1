"""The best solution that cheap heuristics find. Its value lets variables be fixed by proof."""

import numpy as np

from slackfree.basics import Bits, Mask, Vector, time_is_up
from slackfree.problems import BinaryProgram, Problem

WORK = 2e8
"""Coefficients that repairs may visit during the method, and again after it."""
BATCH = 20
"""Repairs between two looks at the clock."""


def repairs_by_flips(problem: Problem) -> bool:
    """Whether it has only the general repair, which reads the whole model for each flip."""
    return isinstance(problem, BinaryProgram) or type(problem).repair is Problem.repair


class Incumbent:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.value, self.credit = problem, -np.inf, WORK
        self.solution: Bits | None = None

    def offer(self, shots: Bits) -> None:
        """Repair these points, and keep the best if it is better."""
        repaired = self.problem.repair(shots)
        values = np.where(self.problem.feasible(repaired), self.problem.values(repaired), -np.inf)
        if values.max() > self.value:
            self.value, self.solution = float(values.max()), repaired[values.argmax()]

    def consider(self, points: Mask) -> None:
        """Offer one point or the first of several, as far as the credit goes."""
        shots, model = np.atleast_2d(points).astype(np.uint8), self.problem.model
        size = model.rows.matrix.nnz + self.problem.variables
        if repairs_by_flips(self.problem):
            costs = size * (1.0 + shots.sum(axis=1) + len(model.rows))
        else:
            costs = np.full(len(shots), min(20.0 * size, WORK))
        count = int(np.searchsorted(np.cumsum(costs), self.credit, side="right"))
        self.credit -= float(costs[:count].sum())
        for start in range(0, count, BATCH):
            if time_is_up():
                break
            self.offer(shots[start : min(start + BATCH, count)])

    def sharpen(self, gains: Vector) -> None:
        """Repair noisy roundings of the reduced costs, and search near the best."""
        sizes = np.abs(gains[np.isfinite(gains)])
        spread = 0.2 * float(np.median(sizes)) if len(sizes) else 0.0
        count = int(np.clip(1_000_000 // max(len(gains), 1), 1, 200))
        noise = np.random.default_rng(0).logistic(size=(count, len(gains))) * np.linspace(0, spread, count)[:, None]
        self.credit = WORK
        self.consider(gains + noise > 0)
        if self.solution is not None and not time_is_up():
            self.offer(self.problem.improve(self.solution)[None])
