"""The neighbourhood of a quadratic objective, where each flip changes what the next one costs."""

from dataclasses import dataclass

import numpy as np

from slackfree.strategy.neighbourhoods.flips import flip_costs
from slackfree.strategy.neighbourhoods.request import Core, Request


@dataclass(frozen=True)
class EjectionChain:
    """Free any variable, then the one that is cheapest to flip once that has flipped, and so on (Kernighan and Lin).

    So a core holds variables that would move together. The best feasible point on the way is a control, as a dive is.
    """

    noise: float = 0.5
    """How much of the request's noise enters the costs."""

    def __call__(self, request: Request) -> Core:
        landscape, point = request.landscape, request.point.copy()
        gains, noise = request.gains.copy(), self.noise * request.noise
        chain, feasible = [int(request.random.choice(np.flatnonzero(~request.taken)))], []
        while True:
            last = chain[-1]
            gains += (1.0 - 2.0 * point[last]) * landscape.couplings_of(last)
            point[last] ^= 1
            noise[last] = np.inf
            if not landscape.broken_rows(point).any():
                feasible.append(point.copy())
            if len(chain) == request.size or np.isinf(noise).all():
                break
            chain.append(int((flip_costs(landscape, point, gains, request.variety.charges) + noise).argmin()))

        if feasible:
            best = landscape.model.values(np.array(feasible)).argmax()
            request.dives.append(feasible[best].astype(np.float64))
        return request.core(chain)
