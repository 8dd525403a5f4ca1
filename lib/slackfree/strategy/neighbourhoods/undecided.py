"""The neighbourhood of a knapsack."""

from dataclasses import dataclass

import numpy as np

from slackfree.strategy.neighbourhoods.request import Core, Request


@dataclass(frozen=True)
class Undecided:
    """Free the variables of least reduced cost, among which nearly every good solution differs from the LP's."""

    noise: float = 0.5
    """The spread of the logarithm of the factor on each reduced cost, so that cores differ."""
    floor: float = 0.1
    """In units. It is added to each, so that those of zero also take turns."""
    revision: float = 0.7
    """The chance that a variable comes first if the point disagrees with the dual on it."""

    def __call__(self, request: Request) -> Core:
        random, count = request.random, len(request.point)
        gains = request.gains / request.landscape.unit
        ranks = (np.abs(gains) + self.floor) * np.exp(self.noise * random.normal(size=count))
        disagrees = (gains > 0) != (request.point == 1)
        ranks[disagrees & (random.random(count) < self.revision)] = 0.0
        return request.core(np.argsort(ranks, kind="stable"))
