"""Descent, and then tabu searches from random kicks, by single flips. It serves scoring alone.

Rows may be broken at a price, which rises while they are, and falls only while all hold.
"""

import time
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slackfree.basics import Bits, Indices, Mask, Sparse, Vector, time_is_up
from slackfree.basics.jit import kernel
from slackfree.problems import Model

Entries = tuple[Indices, Indices, Vector]
LONGEST = 20_000_000
"""Coefficients that one tabu search may visit, so that the clock is looked at often."""
LOWEST_PRICE = 1e-3
"""As a share of a row's first price."""
MAX_OVERRUN = 50
"""Sweeps, in which prices can rise a hundredfold."""
DESCENT_PACE, TABU_PACE = (0.1, 0.1), (0.001, 0.04)
"""The shares by which prices rise and fall. Prices that are only just high enough let tabu search cross between
feasible points."""
VALUE, BROKEN, BEST_VALUE = range(3)
"""The parts of a walk's `state`: the value of `x`, how many rows it breaks, and the value of `best`."""


class _Walk(NamedTuple):
    columns: Entries
    couplings: Entries
    equal: Mask
    tolerance: Vector
    floors: Vector
    x: Bits
    slopes: Vector
    residuals: Vector
    weights: Vector
    state: Vector
    best: Bits


@dataclass(frozen=True)
class _Search:
    """Each search draws its own shape: mostly short, with few kicks, and now and then long or far."""

    steps: int
    kicks: int
    tenure: float
    """The most steps for which a flipped variable stays tabu."""
    from_best: bool

    @classmethod
    def draw(cls, model: Model, random: np.random.Generator) -> "_Search":
        variables = len(model.profits)
        length, tenure, place, distance = random.random(4)
        # Without rows to steer it, a search needs a longer memory.
        longest_tenure = 10 if len(model.rows) else 10 + variables / 8
        return cls(
            steps=min(10 + int(20 * variables * length**6), LONGEST // size_of(model) + 1),
            kicks=1 + int((3 + variables / 4) * distance**3),
            tenure=4 + tenure * longest_tenure,
            from_best=place < 0.5,
        )


def size_of(model: Model) -> int:
    """The numbers that one step visits."""
    return int(model.rows.matrix.nnz + len(model.profits) + len(model.rows))


class TabuSearch:
    def __init__(self, model: Model) -> None:
        """This compiles the kernels."""
        self.model, self.random = model, np.random.default_rng(0)
        rows, count = model.rows, len(model.profits)
        prices = (float(model.stakes.mean()) or 1.0) / rows.mean_coefficients
        zeros = np.zeros(count, dtype=np.uint8)
        self.walk = _Walk(
            columns=_entries(rows.matrix),
            couplings=_entries(model.pairs + model.pairs.T),
            equal=rows.equal,
            tolerance=rows.tolerance,
            floors=LOWEST_PRICE * prices,
            x=zeros,
            slopes=model.profits.astype(np.float64),
            residuals=-rows.limits.astype(np.float64),
            weights=prices,
            state=np.array([0.0, rows.broken(zeros[None]).sum(), -np.inf]),
            best=zeros.copy(),
        )
        self.never, self.nothing = np.full(count, np.inf), np.empty(0, dtype=np.int64)
        _descend(self.walk, self.never, np.ones(count, dtype=np.int64))
        _tabu_search(self.walk, self.nothing, self.nothing, self.nothing, self.never)

    @property
    def best(self) -> Bits | None:
        """The best feasible point so far."""
        return self.walk.best if self.walk.state[BEST_VALUE] > -np.inf else None

    def descend_from(self, point: Bits, deadline: float) -> None:
        """Take every flip that loses nothing, sweep after sweep. It overruns only to mend broken rows."""
        count = len(point)
        _tabu_search(self.walk, np.flatnonzero(self.walk.x != point), self.nothing, self.nothing, self.never)
        overrun = 0
        while overrun < MAX_OVERRUN:
            _descend(self.walk, np.zeros(count), np.ones(count, dtype=np.int64))
            if time.monotonic() > deadline or time_is_up():
                overrun += 1
                if not self.walk.state[BROKEN]:
                    return

    def run(self, deadline: float) -> None:
        """It stops early once the last nine tenths of its searches, and 100 for each variable, have found no better."""
        walk, count = self.walk, len(self.model.profits)
        searches, last_gain = 0, 0
        while time.monotonic() < deadline and not time_is_up() and searches < 10 * last_gain + 100 * count:
            before, search = walk.state[BEST_VALUE], _Search.draw(self.model, self.random)
            back = np.flatnonzero(walk.x != walk.best) if search.from_best and self.best is not None else self.nothing
            kicks = self.random.integers(count, size=search.kicks)
            _tabu_search(walk, back, kicks, self.random.integers(2, int(search.tenure), search.steps), self.never)
            searches += 1
            if walk.state[BEST_VALUE] > before + self.model.tolerance:
                last_gain = searches


def _entries(matrix: Sparse) -> Entries:
    columns = matrix.tocsc()
    return columns.indptr.astype(np.int64), columns.indices.astype(np.int64), columns.data.astype(np.float64)


@kernel
def _excess(residual: float, equal: bool, tolerance: float) -> float:
    excess = abs(residual) if equal else residual
    return excess if excess > tolerance else 0.0


@kernel
def _choose(walk: _Walk, first: int | np.int64, free_at: Indices, step: int | np.int64, enough: Vector) -> int:
    """From `first` on, the first variable whose flip gains `enough`, or else the best that is not tabu, or else -1.

    A gain is what the flip adds to the value, less what it adds to the price of the broken rows.
    """
    (starts, row, weight), _, equal, tolerance, _, x, slopes, residuals, weights, _, _ = walk
    chosen, most = -1, -np.inf
    for i in range(first, len(x)):
        sign = 1.0 - 2.0 * x[i]
        gain = sign * slopes[i]
        for k in range(starts[i], starts[i + 1]):
            j = row[k]
            after = _excess(residuals[j] + sign * weight[k], equal[j], tolerance[j])
            gain -= weights[j] * (after - _excess(residuals[j], equal[j], tolerance[j]))
        if gain >= enough[i]:
            return i
        if gain > most and free_at[i] <= step:
            chosen, most = i, gain
    return chosen


@kernel
def _flip(walk: _Walk, i: int) -> None:
    (starts, row, weight), (begins, partner, coupling), step = walk.columns, walk.couplings, 1.0 - 2.0 * walk.x[i]
    walk.x[i] ^= 1
    walk.state[VALUE] += step * walk.slopes[i]
    for k in range(starts[i], starts[i + 1]):
        j = row[k]
        walk.state[BROKEN] -= _excess(walk.residuals[j], walk.equal[j], walk.tolerance[j]) > 0
        walk.residuals[j] += step * weight[k]
        walk.state[BROKEN] += _excess(walk.residuals[j], walk.equal[j], walk.tolerance[j]) > 0
    for k in range(begins[i], begins[i + 1]):
        walk.slopes[partner[k]] += step * coupling[k]


@kernel
def _take_stock(walk: _Walk, rise: float, fall: float) -> None:
    """Keep the point if it is the best so far, and move the rows' prices."""
    if walk.state[BROKEN] == 0 and walk.state[VALUE] > walk.state[BEST_VALUE]:
        walk.state[BEST_VALUE] = walk.state[VALUE]
        for i in range(len(walk.x)):
            walk.best[i] = walk.x[i]
    for j in range(len(walk.weights)):
        if _excess(walk.residuals[j], walk.equal[j], walk.tolerance[j]) > 0:
            walk.weights[j] = min(walk.weights[j] * (1 + rise), 1e9 * walk.floors[j])
        elif walk.state[BROKEN] == 0:
            walk.weights[j] = max(walk.weights[j] * (1 - fall), walk.floors[j])


@kernel
def _descend(walk: _Walk, enough: Vector, tabu: Indices) -> None:
    """Flip each variable in turn if that gains enough."""
    chosen = _choose(walk, np.int64(0), tabu, np.int64(0), enough)
    while chosen >= 0:
        _flip(walk, chosen)
        chosen = _choose(walk, chosen + 1, tabu, np.int64(0), enough)
    _take_stock(walk, *DESCENT_PACE)


@kernel
def _tabu_search(walk: _Walk, back: Indices, kicks: Indices, tenures: Indices, never: Vector) -> None:
    """Flip `back`, and then `kicks`, held so that what depends on them follows. Then a step for each tenure."""
    free_at = np.zeros(len(never), dtype=np.int64)
    for i in back:
        _flip(walk, i)
    for i in kicks:
        _flip(walk, i)
        free_at[i] = len(never)
    for step in range(len(tenures)):
        chosen = _choose(walk, np.int64(0), free_at, step, never)
        if chosen >= 0:
            _flip(walk, chosen)
            free_at[chosen] = step + tenures[step]
        _take_stock(walk, *TABU_PACE)
