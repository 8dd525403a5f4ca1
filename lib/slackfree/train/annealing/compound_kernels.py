"""Annealing by compound moves: a flip, and then the flips that mend what it broke.

A move grows one flip at a time. While it has made a row worse, the next flip is one that helps that row. Otherwise it
is any that lowers the energy. Metropolis's rule is asked after each flip, with a bar that was drawn for the whole move.
So exchanges, alternating cycles and ejection chains all arise from the rows themselves.

In a mixed model, cuts stand for the continuous cost. A move that passes on them goes to the caller for its exact cost.
"""

import numpy as np

from slackfree.basics import Indices, Matrix, Unpacked, Vector
from slackfree.basics.jit import kernel
from slackfree.encode.energy_kernels import Compressed
from slackfree.problems.connectivity_kernels import Graph, faults

# Compiled with connectivity_kernels at 4f209866. Changing that digest makes Numba compile this file again.

# The parts of `qubits`.
SHOT, GAINS, LOCKED = 0, 1, 2
"""The running shot with the move's flips, what each qubit gains at 1, and whether the move has flipped it."""
LOWEST_SHOT, FEASIBLE_SHOT = 3, 4
ODDS = 5
"""The running sum of the chances that a move begins at each qubit."""

# The parts of `rows`.
RESIDUALS, SETTLED, HINGES, LEAST, MOST = range(5)
"""With the move and without it; the weight; and the residuals between which the row holds."""

# The parts of `cuts`.
LEVELS, SETTLED_LEVELS = 0, 1

# The parts of `state`. The first five are of the shot without the move, and the next five the move's changes to them.
LINEAR, PENALTY, COST, BROKEN, PIECES = range(5)
"""The last is for the faults of the connectivity."""
MOVE = 5
LOWEST, FEASIBLE = 10, 11
"""The energies of `LOWEST_SHOT` and `FEASIBLE_SHOT`."""
LENGTH, BAR, SCALE, WORK, EVALUATIONS, LEVELLED = range(12, 18)
"""The move's flips and its bar; a small uphill step; what has been spent; and how many cuts have a settled level."""
HEAT, STRICT, JOIN, TIE = range(18, 22)
"""The temperature over the scale; whether no row may be broken; the weight of a fault; energies this near tie."""
BLUR = 22
"""A factor on the noise in the choice of a next flip."""
CLOSED = 23
"""Whether the cuts are the whole cost, and so many that pricing every next flip would cost more than it finds."""
SLOTS = 24

QUANTILE, PACE = 0.1, 0.1
"""The scale follows this quantile of the uphill moves, at this pace, so no model needs its own temperature."""
MEAN_DEPTH = 6.0
"""A move may grow to two flips, and on average this many more."""
NOISE = (0.1, 30.0)
"""The noise in the choice of a next flip is at least so many scales, and at most this many times that."""
MENDING = 0.5
"""The share of the moves that begin in a broken row, while there is one."""
OVERHEAD = 60
"""What a flip costs beside its loops, in multiplications."""
REFUTED = 1e-7


@kernel
def uniform(seed: Indices) -> float:
    """Above 0 and below 1, from a xorshift generator."""
    z = np.uint64(seed[0])
    z ^= z << np.uint64(13)
    z ^= z >> np.uint64(7)
    z ^= z << np.uint64(17)
    seed[0] = z
    return (np.int64(z >> np.uint64(12)) + 0.5) * 2.0**-52


@kernel
def violation(residual: float, least: float, most: float) -> float:
    return residual if residual > most else -residual if residual < least else 0.0


@kernel
def _flip(i: int, qubits: Matrix, rows: Matrix, state: Vector, columns: Compressed, pairs: Compressed) -> None:
    step = 1 - 2 * qubits[SHOT, i]
    qubits[SHOT, i] += step
    qubits[LOCKED, i] = 1 - qubits[LOCKED, i]
    state[MOVE + LINEAR] -= step * qubits[GAINS, i]
    for k in range(pairs[0][i], pairs[0][i + 1]):
        qubits[GAINS, pairs[1][k]] += step * pairs[2][k]
    for k in range(columns[0][i], columns[0][i + 1]):
        j = columns[1][k]
        before = violation(rows[RESIDUALS, j], rows[LEAST, j], rows[MOST, j])
        rows[RESIDUALS, j] += step * columns[2][k]
        after = violation(rows[RESIDUALS, j], rows[LEAST, j], rows[MOST, j])
        state[MOVE + PENALTY] += rows[HINGES, j] * (after - before)
        state[MOVE + BROKEN] += int(after > 0) - int(before > 0)
    state[WORK] += OVERHEAD + 4 * (columns[0][i + 1] - columns[0][i]) + (pairs[0][i + 1] - pairs[0][i])


@kernel
def _worsened_row(trail: Indices, rows: Matrix, state: Vector, columns: Compressed, seed: Indices) -> int:
    """A random one of those that the latest possible flip has left worse than before the move, or -1."""
    for place in range(int(state[LENGTH]) - 1, -1, -1):
        i, chosen, count = trail[place], -1, 0
        for k in range(columns[0][i], columns[0][i + 1]):
            j = columns[1][k]
            now = violation(rows[RESIDUALS, j], rows[LEAST, j], rows[MOST, j])
            if now > violation(rows[SETTLED, j], rows[LEAST, j], rows[MOST, j]) + rows[MOST, j]:
                count += 1
                if count == 1 or uniform(seed) * count < 1:
                    chosen = j
        state[WORK] += 3 * (columns[0][i + 1] - columns[0][i])
        if chosen >= 0:
            return chosen
    return -1


@kernel
def _bound(levels: Vector, groups: Indices, tops: Vector, active: Indices) -> float:
    """The sum of each group's largest cut, which becomes `active`. The last group is that of the feasibility cuts."""
    tops[:] = -np.inf
    for k in range(len(groups)):
        if levels[k] > tops[groups[k]]:
            tops[groups[k]], active[groups[k]] = levels[k], k
    total = 0.0
    for group in range(len(tops) - 1):
        total += tops[group]
    return total


@kernel
def _next_flip(
    row: int, refuting: int, noise: float, qubits: Matrix, rows: Matrix, state: Vector, members: Unpacked,
    columns: Compressed, slopes: Matrix, active: Indices, seed: Indices,
) -> int:  # fmt: skip
    """Of the flips that help the `row`, or else the `refuting` cut, the cheapest after noise. With neither, it is any
    flip that lowers the energy. -1 if there is none."""
    first, last = 0, qubits.shape[1]
    if row >= 0:
        first, last = members[0][row], members[0][row + 1]
    chosen, least = -1, np.inf
    for place in range(first, last):
        i = members[1][place] if row >= 0 else place
        step = 1 - 2 * qubits[SHOT, i]
        if qubits[LOCKED, i] or (row >= 0 and step * members[2][place] * rows[RESIDUALS, row] >= 0):
            continue
        if row < 0 and refuting >= 0 and step * slopes[i, refuting] > -REFUTED:
            continue
        change = -step * qubits[GAINS, i]
        for group in range(len(active) - 1):
            change += step * slopes[i, active[group]]
        for k in range(columns[0][i], columns[0][i + 1]):
            j = columns[1][k]
            before = violation(rows[RESIDUALS, j], rows[LEAST, j], rows[MOST, j])
            after = violation(rows[RESIDUALS, j] + step * columns[2][k], rows[LEAST, j], rows[MOST, j])
            change += rows[HINGES, j] * (after - before)
        state[WORK] += 10 + len(active) + 4 * (columns[0][i + 1] - columns[0][i])
        state[EVALUATIONS] += 1
        if row < 0 and refuting < 0 and change >= -state[TIE]:
            continue
        change += noise * np.log(-np.log(uniform(seed)))
        if change < least:
            chosen, least = i, change
    return chosen


@kernel
def _broken_row(rows: Matrix, seed: Indices) -> int:
    start = int(uniform(seed) * rows.shape[1])
    for place in range(rows.shape[1]):
        j = (start + place) % rows.shape[1]
        if violation(rows[RESIDUALS, j], rows[LEAST, j], rows[MOST, j]) > 0:
            return int(j)
    return -1


@kernel
def _rise(state: Vector) -> float:
    if state[STRICT] and (state[MOVE + BROKEN] > 0 or state[MOVE + PIECES] > 0):
        return np.inf
    penalty = state[MOVE + PENALTY] + state[JOIN] * state[MOVE + PIECES]
    return float(state[MOVE + LINEAR] + state[MOVE + COST] + penalty)


@kernel
def _conclude(
    accept: bool, trail: Indices, qubits: Matrix, rows: Matrix, cuts: Matrix, state: Vector, columns: Compressed,
    pairs: Compressed,
) -> None:  # fmt: skip
    """Make the move or undo it. An uphill move that breaks nothing informs the scale either way."""
    rise = _rise(state)
    if state[TIE] < rise < np.inf and state[MOVE + BROKEN] <= 0 and state[MOVE + PIECES] <= 0:
        state[SCALE] *= 1 + PACE * (QUANTILE - (rise < state[SCALE]))
    kept, dropped = (RESIDUALS, SETTLED) if accept else (SETTLED, RESIDUALS)
    for place in range(int(state[LENGTH])):
        i = trail[place]
        qubits[LOCKED, i] = 0
        for k in range(columns[0][i], columns[0][i + 1]):
            rows[dropped, columns[1][k]] = rows[kept, columns[1][k]]
        if not accept:
            step = 1 - 2 * qubits[SHOT, i]
            qubits[SHOT, i] += step
            for k in range(pairs[0][i], pairs[0][i + 1]):
                qubits[GAINS, pairs[1][k]] += step * pairs[2][k]
    for part in range(MOVE):
        state[part] += state[MOVE + part] if accept else 0.0
        state[MOVE + part] = 0.0
    state[LENGTH] = 0
    if not accept:
        return

    for k in range(int(state[LEVELLED])):
        cuts[SETTLED_LEVELS, k] = cuts[LEVELS, k]
    if not state[BROKEN]:
        state[PENALTY] = 0.0
    energy = state[LINEAR] + state[COST] + state[PENALTY] + state[JOIN] * state[PIECES]
    # Of two equal shots the later is kept, so that the search drifts across plateaus.
    if energy <= state[LOWEST] + state[TIE]:
        state[LOWEST] = min(energy, state[LOWEST])
        for i in range(qubits.shape[1]):
            qubits[LOWEST_SHOT, i] = qubits[SHOT, i]
    if energy <= state[FEASIBLE] + state[TIE] and not state[BROKEN] and not state[PIECES]:
        state[FEASIBLE] = min(energy, state[FEASIBLE])
        for i in range(qubits.shape[1]):
            qubits[FEASIBLE_SHOT, i] = qubits[SHOT, i]


@kernel
def moves(
    qubits: Matrix, rows: Matrix, cuts: Matrix, state: Vector, trail: Indices, seed: Indices,
    model: tuple[Unpacked, Compressed, Compressed], graph: Graph,
    slopes: Matrix, offsets: Vector, groups: Indices, tops: Vector, active: Indices, cost: float, until: float,
) -> bool:  # fmt: skip
    """Until the work reaches `until`, or a move needs its exact cost, which the next call brings. True in that case."""
    (members, columns, pairs), edges = model, len(graph[0])
    if state[LENGTH]:
        state[MOVE + COST] = cost - state[COST]
        _conclude(_rise(state) <= state[BAR], trail, qubits, rows, cuts, state, columns, pairs)
    for k in range(int(state[LEVELLED]), len(groups)):
        cuts[SETTLED_LEVELS, k] = offsets[k]
        for i in range(qubits.shape[1]):
            cuts[SETTLED_LEVELS, k] += slopes[i, k] * qubits[SHOT, i]
    state[LEVELLED] = len(groups)

    while state[WORK] < until:
        state[BAR] = state[TIE] - state[HEAT] * state[SCALE] * np.log(uniform(seed))
        noise = state[BLUR] * state[SCALE] * NOISE[0] * NOISE[1] ** uniform(seed)
        depth = min(2 - MEAN_DEPTH * np.log(uniform(seed)), len(trail))
        i = min(np.searchsorted(qubits[ODDS], uniform(seed) * qubits[ODDS, -1]), len(trail) - 1)
        refuting = -1
        if state[BROKEN] and uniform(seed) < MENDING:
            row, wide = _broken_row(rows, seed), NOISE[1] * noise
            helper = _next_flip(row, refuting, wide, qubits, rows, state, members, columns, slopes, active, seed)
            i = i if helper < 0 else helper

        passes = False
        while i >= 0:
            # 1. Flip, and price the shot as it now stands.
            _flip(i, qubits, rows, state, columns, pairs)
            source, step = (LEVELS if state[LENGTH] else SETTLED_LEVELS), 2 * qubits[SHOT, i] - 1
            trail[int(state[LENGTH])] = i
            state[LENGTH] += 1
            state[EVALUATIONS] += 1
            refuting = -1
            if len(groups):
                for k in range(len(groups)):
                    cuts[LEVELS, k] = cuts[source, k] + step * slopes[i, k]
                state[MOVE + COST] = _bound(cuts[LEVELS], groups, tops, active) - state[COST]
                state[WORK] += 2 * len(groups)
                if tops[-1] > REFUTED:
                    refuting, state[MOVE + COST] = active[-1], np.inf

            # 2. Ask Metropolis. The pieces are counted last, since that is dear.
            state[MOVE + PIECES] = -state[PIECES]
            if edges and _rise(state) <= state[BAR]:
                state[MOVE + PIECES] += faults(qubits[SHOT], graph)
                state[WORK] += 5 * edges
            passes = _rise(state) <= state[BAR]
            if passes or state[LENGTH] + 1 > depth:
                break

            # 3. Grow the move.
            row = _worsened_row(trail, rows, state, columns, seed)
            if row < 0 and state[CLOSED]:
                break
            i = _next_flip(row, refuting, noise, qubits, rows, state, members, columns, slopes, active, seed)

        if passes and len(groups) and not state[CLOSED]:
            return True
        _conclude(passes, trail, qubits, rows, cuts, state, columns, pairs)
    return False
