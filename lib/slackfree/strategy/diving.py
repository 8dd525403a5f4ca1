"""The LP relaxation over some of the bits, and a dive in it. It names variables, and never gives a shot its values."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from slackfree.basics import FREE, Bits, Indices, Mask, Vector, time_is_up
from slackfree.problems import LinearProgram, Rows, Windows
from slackfree.problems.windows import WHOLE
from slackfree.reduce.propagate import Propagator

Fixed = tuple[Indices, Bits]
"""Places in the pool, with their values."""
Rounding = tuple[Fixed, Fixed]
"""As preferred, and the other way."""


@dataclass(frozen=True)
class Dive:
    steps: int = 80
    one_in: int = 5
    """Each step rounds one fraction in so many, so the steps serve any model."""
    noise: float = 0.2
    """Added to the fractions before they are ranked, so that dives differ."""
    smaller: int = 4
    """A batch of roundings that fails is tried again at this fraction of its size, and then its first alone."""


class Columns(NamedTuple):
    """Continuous variables."""

    costs: Vector
    rows: Rows
    """Over the bits and then themselves."""
    lower: Vector
    upper: Vector


class Relaxed(NamedTuple):
    values: Vector
    gains: Vector
    """The reduced costs."""


@dataclass(frozen=True, eq=False)
class Pool:
    """The bits that the LP may change. The others stay at the point."""

    bits: Indices
    point: Bits
    windows: Windows

    def lifted(self, values: Vector) -> Vector:
        whole = self.point.astype(np.float64)
        whole[self.bits] = values
        return whole


class Diver:
    def __init__(self, pool: Pool, profits: Vector, rows: Rows, continuous: Columns | None = None) -> None:
        """The profits and the rows are over the pool."""
        self.pool, self.count, self.cutoff = pool, len(profits), np.inf
        self.bounded = np.full(self.count, FREE, dtype=np.int8)
        """The fixing that the LP's bounds now stand for."""
        self.rows = rows[rows.breakable].tightened()
        sizes = self.rows.mean_coefficients
        scaled = Rows(sparse.csr_array(self.rows.matrix / sizes[:, None]), self.rows.limits / sizes, self.rows.equal)
        costs, lower, upper = -profits, np.zeros(self.count), np.ones(self.count)
        if continuous:
            costs = np.append(costs, continuous.costs)
            lower, upper = np.append(lower, continuous.lower), np.append(upper, continuous.upper)
        self.scale = float(np.abs(costs).sum()) / max(len(costs), 1) or 1.0
        self.program = LinearProgram(costs / self.scale, scaled, lower, upper)
        if continuous:
            self.program.add(continuous.rows)

    def relax(self) -> Relaxed | None:
        """Over the pool, unless the LP has no solution."""
        if self.program.attempt() != "optimal":
            return None
        return Relaxed(self._values(), -self.scale * self.program.reduced_costs[: self.count])

    def dive(self, random: np.random.Generator, lean: Vector, room: float = np.inf, dive: Dive | None = None) -> Vector:
        """Round some fractions, with all that they force, and solve again. One that fits neither way stays as it is.

        A value rounds up if its fraction is above `1 - lean`, which is given for every bit of the model. The dive may
        lose `room` of the LP's value. That rules out bits of a larger reduced cost, and ends a dive that has no hope.
        """
        dive = dive or Dive()
        propagator, values = Propagator(self.rows, np.full(self.count, FREE, dtype=np.int8)), self._values()
        propagator.settle()
        self.cutoff = self.program.cost + room / self.scale
        too_dear = np.flatnonzero(self.scale * np.abs(self.program.reduced_costs[: self.count]) > room)
        propagator.guess(too_dear, values[too_dear].round().astype(np.uint8), 0)
        stuck = np.zeros(self.count, dtype=bool)
        for _ in range(dive.steps):
            batch = self._roundings(values, stuck, random, lean, dive)
            if not batch or time_is_up():
                break
            preferred, other = batch[0]
            sizes = sorted({len(batch), max(len(batch) // dive.smaller, 1), 1}, reverse=True)
            attempts = [*(batch[:size] for size in sizes), [(other, preferred)]]
            if any(self._holds(propagator, attempt) for attempt in attempts):
                values = self._values()
            elif room < np.inf:
                break
            else:
                stuck[preferred[0]] = True
        return values

    def _values(self) -> Vector:
        return self.program.point[: self.count]

    def _roundings(
        self, values: Vector, stuck: Mask, random: np.random.Generator, lean: Vector, dive: Dive
    ) -> list[Rounding]:
        """For the surest of the fractional bits and integers."""
        pool, windows = self.pool, self.pool.windows
        owners = windows.owners[pool.bits]
        places = np.flatnonzero(_fractional(values) & (owners < 0) & ~stuck)
        levels, leans = values[places], lean[pool.bits[places]]
        totals = windows.values(pool.lifted(values))
        integers = np.setdiff1d(np.flatnonzero(_fractional(totals % 1)), owners[stuck])
        levels, leans = np.append(levels, totals[integers]), np.append(leans, lean[windows.starts[integers]])

        margins = levels % 1 + leans - 1 + dive.noise * (random.random(len(levels)) - 0.5)
        surest_first = np.argsort(-np.abs(margins) - (margins > 0), kind="stable")

        def fixing(index: int, up: bool) -> Fixed:
            if index < len(places):
                return places[[index]], np.array([up], dtype=np.uint8)
            bits, digits = windows.written(int(integers[index - len(places)]), int(levels[index]) + up)
            return np.searchsorted(pool.bits, bits), digits

        wanted = surest_first[: 1 + len(levels) // dive.one_in].tolist()
        return [(fixing(index, margins[index] > 0), fixing(index, margins[index] <= 0)) for index in wanted]

    def _holds(self, propagator: Propagator, roundings: list[Rounding]) -> bool:
        """Whether the LP still has a solution with these. If not, they are undone."""
        before = propagator.fixing.copy(), propagator.room.copy()
        for preferred, other in roundings:
            if not propagator.fix_all(*preferred):
                propagator.fix_all(*other)
        fixing = propagator.fixing
        if (fixing != before[0]).any():
            changed, self.bounded = np.flatnonzero(fixing != self.bounded), fixing.copy()
            self.program.set_bounds(changed, 1.0 * (fixing[changed] == 1), 1.0 * (fixing[changed] != 0))
            if self.program.attempt() == "optimal" and self.program.cost <= self.cutoff:
                return True
        propagator.fixing, propagator.room = before
        return False


def _fractional(values: Vector) -> Mask:
    return np.asarray(np.abs(values - 0.5) < 0.5 - WHOLE)
