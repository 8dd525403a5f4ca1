"""The multipliers that a method has tried, thinned so that they stay small enough to store."""

import numpy as np

from slackfree.basics import Indices, Matrix, Vector

MOST_NUMBERS = 4000
MOST_CALLS = 128
"""Enough for a figure."""


class Path:
    """It keeps evenly spaced calls. When it is full, it drops every other one."""

    def __init__(self, size: int) -> None:
        self.room = min(MOST_NUMBERS // max(size, 1), MOST_CALLS)
        self.calls, self.stride, self.kept = 0, 1, list[Vector]()

    def add(self, multipliers: Vector) -> None:
        if self.room and self.calls % self.stride == 0:
            self.kept.append(multipliers.copy())
            if len(self.kept) > self.room:
                self.kept, self.stride = self.kept[::2], 2 * self.stride
        self.calls += 1

    def ending_in(self, best: Vector) -> tuple[Indices, Matrix]:
        """The calls, counted from 1, and a row for each. The `best` stand at the last call."""
        earlier = np.arange(1, self.calls, self.stride)[: len(self.kept)]
        return np.append(earlier, self.calls), np.array([*self.kept[: len(earlier)], best])
