"""Variables that tight rows connect, found by following those rows outwards from the broken ones."""

from dataclasses import dataclass
from heapq import heappop, heappush

import numpy as np

from slackfree.basics import Bits, Indices, Mask, Vector
from slackfree.basics.jit import kernel
from slackfree.encode.energy_kernels import Compressed
from slackfree.strategy.neighbourhoods.request import Core, Request

FLIPS_A_SIDE = 2
"""A visit takes this many flips that lower the row, and as many that raise it, so that exchanges stay whole."""
VISITS_A_VARIABLE = 10
"""The search gives up after this many visits for each variable that is wanted."""


@dataclass(frozen=True)
class Connected:
    """Free the variables that tight rows link to a broken row, or to one place in the model.

    Rows are visited nearest first. The fields are the lengths of the steps, and a step to a row adds up to 1 by chance.
    """

    to_variable: float = 0.5
    runner_up: float = 0.3
    """Further, for a row's second cheapest flip."""
    inequality: float = 0.5
    """Further, to a row that is no equality, since it may have room to spare."""
    revisit: float = 1.0
    """Until a row that has more variables to give is asked again…"""
    revisit_broken: float = 0.4
    """…or one of the rows to mend."""

    def __call__(self, request: Request) -> Core:
        return request.core(self.nearest(request, ones=0))

    def nearest(self, request: Request, ones: int) -> Indices:
        """Nearest first, until there are enough for a core, and this many `ones` of the point among them.

        The way may lead through continuous variables, which have random costs and values.
        """
        landscape, point, random = request.landscape, request.point, request.random
        rows, (by_row, by_column) = landscape.rows, landscape.links
        continuous, their_rows = len(by_column[0]) - 1 - len(point), len(by_row[0]) - 1 - len(rows)
        costs = np.append(request.costs, random.logistic(size=continuous))
        values = np.append(point, random.integers(0, 2, continuous, dtype=np.uint8))
        # The cheapest flip may be one that no core can make good, so the search often begins at any one of the point.
        anywhere = np.flatnonzero((point == 1) & ~request.taken)
        if len(anywhere) and random.random() < request.roaming:
            costs[random.choice(anywhere)] = -np.inf

        # A row that no single flip can break connects nothing.
        loose = ~rows.equal & (landscape.residuals(point) + rows.widest <= rows.tolerance)
        steps = random.random(len(rows) + their_rows) + self.inequality * np.pad(~rows.equal, (0, their_rows))
        broken = request.rows_to_mend.astype(np.int64)
        pauses = np.full(len(steps), float(self.revisit))
        pauses[broken] = self.revisit_broken
        to_flips = self.to_variable + self.runner_up * (np.arange(2.0 * FLIPS_A_SIDE) // 2)
        graph = by_row, by_column, np.pad(loose, (0, their_rows)), steps, pauses, to_flips
        return _outwards(*graph, costs, values, broken, len(point), request.size, min(ones, int(point.sum())))


@kernel
def _outwards(
    by_row: Compressed, by_column: Compressed, queued: Mask, steps: Vector, pauses: Vector, to_flips: Vector,
    costs: Vector, values: Bits, broken: Indices, bits: int, size: int, ones: int,
) -> Indices:  # fmt: skip
    """A variable's cost becomes infinite once it is reached. Only the first `bits` variables are listed."""
    (starts, members, terms), (column_starts, rows, _) = by_row, by_column
    waiting = [(0.0, row) for row in broken]
    queued[broken] = True
    found, count = np.empty(bits, dtype=np.int64), 0
    taken, distances = np.empty(2 * FLIPS_A_SIDE, dtype=np.int64), np.empty(2 * FLIPS_A_SIDE)

    for _visit in range(VISITS_A_VARIABLE * (ones + size)):
        if ones <= 0 and count >= size:
            break

        # 1. Take the cheapest flips of the nearest row, or else the cheapest of all.
        fresh = 0
        if waiting:
            distance, row = heappop(waiting)
            for turn in range(2 * FLIPS_A_SIDE):
                cheapest, least = -1, np.inf
                for k in range(starts[row], starts[row + 1]):
                    lowers = (terms[k] > 0) == (values[members[k]] == 1)
                    if lowers == (turn % 2 == 0) and costs[members[k]] < least:
                        cheapest, least = members[k], costs[members[k]]
                if cheapest >= 0:
                    taken[fresh], distances[fresh] = cheapest, distance + to_flips[turn]
                    costs[cheapest] = np.inf
                    fresh += 1
            if fresh:
                heappush(waiting, (distance + pauses[row], row))
        else:
            taken[0], distances[0], fresh = costs[:bits].argmin(), 0.0, 1
            if costs[taken[0]] == np.inf:
                break
            costs[taken[0]] = np.inf

        # 2. List them, and queue their other rows.
        for place in range(fresh):
            variable = taken[place]
            if variable < bits:
                found[count] = variable
                count += 1
                ones -= values[variable]
            for k in range(column_starts[variable], column_starts[variable + 1]):
                if not queued[rows[k]]:
                    queued[rows[k]] = True
                    heappush(waiting, (distances[place] + steps[rows[k]], np.int64(rows[k])))
    return found[:count]
