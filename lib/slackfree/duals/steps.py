"""Step lengths for the first-order methods: one for each row, learnt from its multiplier's own path."""

import numpy as np

from slackfree.basics import Vector
from slackfree.duals.oracle import Oracle

GROWTH, DECAY = 1.5, 0.6
STRAIGHT = 0.25
"""A path counts as straight if it ends this share of its length from where it began."""
EPOCHS = 8
"""So many epochs make a cycle."""


class Steps:
    """Within one program, multipliers can differ by many powers of ten, so no single length suits them.

    After each epoch, the step of a multiplier that went straight grows, and that of one that went to and fro
    shrinks. Steps can die out on a ridge, so after each cycle they are raised again to a share of the distance
    covered, and the epochs lengthen.
    """

    def __init__(self, oracle: Oracle, first: float = 0.03, longest: int = 50) -> None:
        self.lengths = np.full(oracle.size, first)
        self.epoch = int(np.clip(oracle.calls // 20, 3, longest))
        self._origin = self._start = self._last = np.zeros(oracle.size)
        self._path, self._taken = np.zeros(oracle.size), 0

    def record(self, multipliers: Vector) -> bool:
        """Take note of a step to these multipliers. Returns whether it ended an epoch."""
        self._path += np.abs(multipliers - self._last)
        self._last, self._taken = multipliers, self._taken + 1
        if self._taken % self.epoch:
            return False
        straight = np.abs(multipliers - self._start) > STRAIGHT * self._path
        self.lengths *= np.where(self._path < 1e-6 * self.lengths, 1.0, np.where(straight, GROWTH, DECAY))
        self._start, self._path = multipliers, np.zeros(len(multipliers))
        if self._taken == EPOCHS * self.epoch:
            covered = np.abs(multipliers - self._origin)
            self.lengths = np.maximum(self.lengths, 0.02 * (covered + np.median(covered)))
            self._origin, self._taken, self.epoch = multipliers, 0, self.epoch * 3 // 2
        return True
