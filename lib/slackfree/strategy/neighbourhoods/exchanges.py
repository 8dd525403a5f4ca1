"""The neighbourhood of a model whose rows all say "at most one"."""

from dataclasses import dataclass, replace

import numpy as np

from slackfree.basics import Indices, Mask, Vector
from slackfree.basics.jit import kernel
from slackfree.encode.energy_kernels import Compressed
from slackfree.strategy.neighbourhoods.request import Core, Request


@dataclass(frozen=True)
class Exchanges:
    """Free the ones of broken rows, and then the cheapest zero again and again, each with the ones that block it.

    A zero costs 1 for each one that blocks it.
    """

    rival: float = 0.4
    """What it costs more for each zero of a core that it shares a row with. Each such pair is a gate to route."""
    noise: float = 0.9
    """The most that chance adds. It stays under the cost of a one."""

    def __call__(self, request: Request) -> Core:
        landscape, point = request.landscape, request.point
        costs = self._first_costs(request)
        in_core = np.zeros(len(point), dtype=bool)

        def add(variable: int) -> None:
            in_core[variable] = True
            costs[variable] = np.inf
            if point[variable]:
                costs[:] -= np.bincount(_row_mates(request, variable), minlength=len(point))
            else:
                costs[np.unique(_row_mates(request, variable))] += self.rival

        in_broken_row = landscape.columns.T @ landscape.broken_rows(point) > 0
        clashing = np.flatnonzero((point == 1) & ~request.taken & in_broken_row)
        for one in request.random.permutation(clashing)[: request.size // 2].tolist():
            add(one)

        while in_core.sum() < request.size and np.isfinite(costs.min()):
            zero = int(costs.argmin())
            costs[zero] = np.inf
            rivals = np.unique(_row_mates(request, zero))
            exchange = [*rivals[(point[rivals] == 1) & ~in_core[rivals]].tolist(), zero]
            if in_core.sum() + len(exchange) <= request.size:
                for variable in exchange:
                    add(variable)

        # The reduced costs of such a model's LP say next to nothing.
        core = request.core(np.flatnonzero(in_core))
        return replace(core, gains=np.zeros(len(core.variables)))

    def _first_costs(self, request: Request) -> Vector:
        landscape, taken = request.landscape, request.taken
        ones = request.point == 1

        def meetings_with(variables: Mask) -> Vector:
            return np.asarray(landscape.columns.T @ (landscape.rows.matrix @ variables.astype(np.float64)))

        barred = taken | ones | (landscape.model.profits <= 0) | (meetings_with(taken & ones) > 0)
        return np.where(barred, np.inf, meetings_with(ones) + self.noise * request.random.random(len(ones)))


def _row_mates(request: Request, variable: int) -> Indices:
    """The members of each of its rows, itself among them."""
    return _members(request.landscape.rows_of(variable), request.landscape.links[0])


@kernel
def _members(rows: Indices, by_row: Compressed) -> Indices:
    starts, members, _ = by_row
    return np.array([np.int64(members[k]) for row in rows for k in range(starts[row], starts[row + 1])], np.int64)
