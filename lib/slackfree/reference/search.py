"""A classical search by single flips: annealing, then tabu search from kicks. It serves scoring alone.

Rows may be broken at a price, which rises while they are and falls while all hold.
"""

import time
from typing import NamedTuple

import numpy as np

from slackfree.basics import Bits, Indices, Mask, Sparse, Vector
from slackfree.basics.jit import kernel
from slackfree.problems import Model

Entries = tuple[Indices, Indices, Vector]
LONGEST = 20_000_000
"""Coefficients that one tabu search may visit, so that the clock is looked at often."""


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
    """The value of `x`, how many rows it breaks, and the value of `best`."""
    best: Bits


def search(model: Model, seconds: float) -> Bits | None:
    """The best feasible point found. It stops early once the last nine tenths of its searches have found no better."""
    rows, count, random = model.rows, len(model.profits), np.random.default_rng(0)
    couplings, stake = model.pairs + model.pairs.T, float(model.stakes.mean()) or 1.0
    prices, none = stake / rows.mean_coefficients, np.zeros(count, dtype=np.uint8)
    state = np.array([0.0, np.count_nonzero(rows.violations(none[None])), -np.inf])
    walk = _Walk(
        _entries(rows.matrix), _entries(couplings), rows.equal, rows.tolerance, 1e-3 * prices,
        none, model.profits.astype(np.float64), -rows.limits.astype(np.float64), prices, state, none.copy(),
    )  # fmt: skip
    size, never, tabu = rows.matrix.nnz + count + len(rows), np.full(count, np.inf), np.ones(count, dtype=np.int64)
    # These calls compile the kernels, which is not charged to the search.
    _sweep(walk, never, tabu)
    _tabu_search(walk, tabu[:0], tabu[:0], tabu[:0], never)
    started, searches, improved, record = time.monotonic(), 0, 0, -np.inf
    # A model too large for tabu search anneals throughout. Any other does so for a fifth of the time at most.
    cooling = seconds if size * count > LONGEST else min(seconds / 5, 1e-6 * size * count)
    hot, share = 0.5 * float(np.mean(np.sqrt(model.profits**2 + couplings.power(2).sum(axis=1)))), 0.0
    while share < 1:
        share = (time.monotonic() - started) / cooling
        _sweep(walk, -hot * 0.01**share * (share < 0.9) * random.exponential(size=count), tabu)
    while time.monotonic() - started < seconds and searches < 10 * improved + 100 * count:
        # Searches run from a few steps to many times the variables, and half begin at the best point.
        long, tenure, home, hard = random.random(4)
        steps = min(10 + int(20 * count * long**6), LONGEST // size + 1)
        back = np.flatnonzero(walk.x != walk.best) if home < 0.5 and state[2] > -np.inf else tabu[:0]
        kicks = random.integers(count, size=1 + int((3 + count / 4) * hard**3))
        _tabu_search(
            walk, back, kicks, random.integers(2, 4 + tenure * (10 + count / 8 * (not len(rows))), steps), never
        )
        searches += 1
        if state[2] > record + model.tolerance:
            improved, record = searches, state[2]
    return walk.best if state[2] > -np.inf else None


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
    walk.state[0] += step * walk.slopes[i]
    for k in range(starts[i], starts[i + 1]):
        j = row[k]
        walk.state[1] -= _excess(walk.residuals[j], walk.equal[j], walk.tolerance[j]) > 0
        walk.residuals[j] += step * weight[k]
        walk.state[1] += _excess(walk.residuals[j], walk.equal[j], walk.tolerance[j]) > 0
    for k in range(begins[i], begins[i + 1]):
        walk.slopes[partner[k]] += step * coupling[k]


@kernel
def _take_stock(walk: _Walk, rise: float, fall: float) -> None:
    """Keep the point if it is the best so far, and move the rows' prices."""
    if walk.state[1] == 0 and walk.state[0] > walk.state[2]:
        walk.state[2] = walk.state[0]
        for i in range(len(walk.x)):
            walk.best[i] = walk.x[i]
    for j in range(len(walk.weights)):
        if _excess(walk.residuals[j], walk.equal[j], walk.tolerance[j]) > 0:
            walk.weights[j] = min(walk.weights[j] * (1 + rise), 1e9 * walk.floors[j])
        elif walk.state[1] == 0:
            walk.weights[j] = max(walk.weights[j] * (1 - fall), walk.floors[j])


@kernel
def _sweep(walk: _Walk, enough: Vector, tabu: Indices) -> None:
    """Flip each variable in turn if that gains enough."""
    chosen = _choose(walk, np.int64(0), tabu, np.int64(0), enough)
    while chosen >= 0:
        _flip(walk, chosen)
        chosen = _choose(walk, chosen + 1, tabu, np.int64(0), enough)
    _take_stock(walk, 0.1, 0.1)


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
        # Prices that are only just high enough let the search cross between feasible points.
        _take_stock(walk, 0.001, 0.04)
