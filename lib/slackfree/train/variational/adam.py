"""Adam (Kingma and Ba, 2015)."""

import numpy as np

from slackfree.basics import Matrix


class Adam:
    def __init__(self, shape: tuple[int, ...], momentum: float = 0.7, memory: float = 0.95) -> None:
        self.mean, self.square = np.zeros(shape), np.zeros(shape)
        self.momentum, self.memory, self.steps = momentum, memory, 0

    def direction(self, gradient: Matrix) -> Matrix:
        """The step to subtract, for a rate of one."""
        self.steps += 1
        self.mean += (1 - self.momentum) * (gradient - self.mean)
        self.square += (1 - self.memory) * (gradient**2 - self.square)
        return np.asarray(self.mean / (np.sqrt(self.square / (1 - self.memory**self.steps)) + 1e-8))
