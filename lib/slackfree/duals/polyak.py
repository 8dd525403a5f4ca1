"""Polyak's step length, shared by the two subgradient methods."""

import numpy as np

from slackfree.duals.oracle import Oracle


class PolyakStep:
    """`share · (g(λ) - incumbent) / |s|²`, where the share halves whenever the bound stalls."""

    def __init__(self, oracle: Oracle) -> None:
        self.oracle, self.share, self.best, self.stalled = oracle, 1.0, np.inf, 0
        self.patience = max(5, oracle.calls // 25)

    def length(self, value: float, squared_norm: float) -> float:
        oracle = self.oracle
        self.stalled = 0 if oracle.best < self.best else self.stalled + 1
        self.best = oracle.best
        if self.stalled >= self.patience:
            self.share, self.stalled = self.share / 2, 0
        # Until a heuristic finds a solution, aim a little below the best bound.
        target = oracle.incumbent if oracle.solution is not None else oracle.best - 0.1 * (1 + abs(oracle.best))
        return self.share * (value - target) / squared_norm
