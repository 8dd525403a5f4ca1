"""Variables that tight rows connect, found by following those rows outwards from the broken ones."""

from dataclasses import dataclass
from heapq import heappop, heappush

import numpy as np

from slackfree.basics import Indices
from slackfree.rounds.neighbourhoods.request import Core, Request


@dataclass(frozen=True)
class Distances:
    """Rows are visited nearest first. Each step from a variable to its row also has a random length, up to 1."""

    to_variable: float = 0.5
    runner_up: float = 0.3
    """Further, for a row's second cheapest flip."""
    inequality: float = 0.5
    """Further, to a row that is no equality, since it may have room to spare."""
    revisit: float = 1.0
    """Until a row that has more variables to give is asked again…"""
    revisit_broken: float = 0.4
    """…or one of the rows to mend."""
    flips_a_side: int = 2
    """A visit takes this many flips that lower the row, and as many that raise it, so that exchanges stay whole."""
    visits_a_variable: int = 10
    """The search gives up after this many visits for each variable that is wanted."""


DISTANCES = Distances()


def connected(request: Request) -> Core:
    return request.core(nearest_variables(request, ones=0))


def nearest_variables(request: Request, ones: int) -> Indices:
    """Nearest first, until there are enough for a core, and this many `ones` of the point among them."""
    frontier = _Frontier(request)
    ones = min(ones, int(request.point.sum()))
    for _ in range(DISTANCES.visits_a_variable * (ones + request.size)):
        if frontier.ones >= ones and len(frontier.found) >= request.size:
            break
        if frontier.waiting:
            frontier.visit_nearest_row()
        elif frontier.reached.all():
            break
        else:
            frontier.start_afresh()
    return np.array(frontier.found, dtype=np.int64)


class _Frontier:
    def __init__(self, request: Request) -> None:
        self.landscape, self.point, self.random = request.landscape, request.point, request.random
        self.costs = request.costs
        self.broken = request.rows_to_mend
        self.found: list[int] = []
        self.ones = 0
        self.reached = np.isinf(self.costs)
        self.waiting = [(0.0, row) for row in sorted(self.broken.tolist())]

        # A row that no single flip can break connects nothing.
        rows = self.landscape.rows
        self.queued = ~rows.equal & (self.landscape.residuals(self.point) + rows.widest <= rows.tolerance)
        self.queued[self.broken] = True

    def start_afresh(self) -> None:
        cheapest = int(np.where(self.reached, np.inf, self.costs).argmin())
        self._take(cheapest, 0.0)

    def visit_nearest_row(self) -> None:
        distance, row = heappop(self.waiting)
        matrix = self.landscape.rows.matrix
        span = slice(matrix.indptr[row], matrix.indptr[row + 1])
        members = matrix.indices[span]
        lowers = (matrix.data[span] > 0) == (self.point[members] == 1)
        for side in (lowers, ~lowers):
            fresh = members[side & ~self.reached[members]]
            cheapest = fresh[np.argsort(self.costs[fresh], kind="stable")[: DISTANCES.flips_a_side]]
            for rank, variable in enumerate(cheapest.tolist()):
                self._take(variable, distance + DISTANCES.to_variable + DISTANCES.runner_up * rank)
        if not self.reached[members].all():
            pause = DISTANCES.revisit_broken if row in self.broken else DISTANCES.revisit
            heappush(self.waiting, (distance + pause, row))

    def _take(self, variable: int, distance: float) -> None:
        self.found.append(variable)
        self.reached[variable] = True
        self.ones += int(self.point[variable])

        rows = self.landscape.rows_of(variable)
        rows = rows[~self.queued[rows]]
        self.queued[rows] = True
        steps = self.random.random(len(rows)) + np.where(self.landscape.rows.equal[rows], 0.0, DISTANCES.inequality)
        for row, step in zip(rows.tolist(), steps, strict=True):
            heappush(self.waiting, (distance + step, row))
