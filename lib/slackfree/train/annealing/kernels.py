"""Block-coordinate natural-gradient steps on a product of groups, for `WIDTH` restarts side by side.

The natural gradient of `mean energy - heat · entropy` in a qubit's log-odds is the mean change in energy from
setting it, plus `heat` times its log-odds. A sweep visits each group in turn: it prices the group's qubits in
the restart's running shot, moves their log-odds, and draws the group afresh from the moved circuit. A price
comes from the qubit's own rows, so it is far less noisy than the score of a whole shot.

Arrays are `(qubit or row, restart)`, and a qubit stands for its literal. Work is laid out in loops over the
restarts, with no slices or temporaries: those loops vectorise, and they compile quickly.
"""

import numpy as np

from slackfree.basics import Indices, Matrix, Vector
from slackfree.basics.jit import kernel
from slackfree.circuits.conserving_kernels import Shape
from slackfree.encode.energy_kernels import Compressed

WIDTH = 16
MAX_LOG_ODDS = 10.0
RELIEF = 0.03
"""Where a boost passes its ceiling, rows are mostly outbidding each other, so the restart's boosts all fall to this
share. In case more was needed, its ceilings then rise a little, and they sink again while its shots are feasible."""
LEAK = 0.03
"""While a shot breaks any row, the weights of the others decay at only this share of the rate."""
KICK = 1.5
"""A broken equality's price moves this many times as fast as its hinge grows, which frees a shot that is stuck."""

LOG_ODDS, SHOT, KEPT, SEEN, SPLIT, PLACED, GAINS, COSTS = range(8)
"""For each qubit. `KEPT` is the log-odds from when the shot was at its best, and `SEEN` that shot, as a control.
`SPLIT` is the last shot that kept every row but fell apart. `GAINS` and the residuals stand at `PLACED`."""
BOOSTS, SHIFTS, RESIDUALS, OVER, UNDER, SQUARE = range(6)
"""For each row."""
BEST, RUN, TOP, VALUE, FAULTS, LAST, STREAK, STRAIN, ROOM, HEAT, GROWTH, STEP, WORK, LEVEL, CHANCE = range(15)
"""For each restart. The first two rank `KEPT`: what the judge made of its shot, and for how many sweeps that had
held. `TOP` is the value of `SEEN`."""


@kernel
def _exp(x: float) -> float:
    """To four digits for `|x| < 12`. Unlike the library's, it vectorises."""
    y = x / 64
    y = 1 + y * (1 + y * (1 / 2 + y * (1 / 6 + y / 24)))
    for _ in range(6):
        y *= y
    return y


@kernel
def _draw(states: Indices, lanes: Matrix) -> None:
    """Uniform numbers into `CHANCE`, from a xorshift generator for each restart."""
    for s in range(WIDTH):
        z = np.uint64(states[s])
        z ^= z << np.uint64(13)
        z ^= z >> np.uint64(7)
        z ^= z << np.uint64(17)
        states[s] = z
        lanes[CHANCE, s] = np.int32(z >> np.uint64(33)) * 2.0**-31


@kernel
def _place(i: int, qubits: Matrix, rows: Matrix, lanes: Matrix, columns: Compressed, pairs: Compressed) -> None:
    """Bring the residuals, gains and value up to date with qubit `i` of the shot."""
    moved = 0.0
    for s in range(WIDTH):
        lanes[STEP, s] = qubits[SHOT, i, s] - qubits[PLACED, i, s]
        moved += abs(lanes[STEP, s])
    if moved:
        for s in range(WIDTH):
            qubits[PLACED, i, s] += lanes[STEP, s]
            lanes[VALUE, s] += lanes[STEP, s] * qubits[GAINS, i, s]
        for k in range(columns[0][i], columns[0][i + 1]):
            j, a = columns[1][k], columns[2][k]
            for s in range(WIDTH):
                rows[RESIDUALS, j, s] += a * lanes[STEP, s]
        for k in range(pairs[0][i], pairs[0][i + 1]):
            j, a = pairs[1][k], pairs[2][k]
            for s in range(WIDTH):
                qubits[GAINS, j, s] += a * lanes[STEP, s]


@kernel
def _sweep(
    qubits: Matrix, rows: Matrix, lanes: Matrix, states: Indices, columns: Compressed, pairs: Compressed,
    shape: Shape, visits: Indices, ratios: Matrix, heat: float, rate: float, squared: bool,
) -> None:  # fmt: skip
    """`ratios` is room for the largest group's `(place, count owed, restart)`, as in the circuit's own kernels."""
    order, starts, counts, optional = shape
    for group in visits:
        first, size, count = starts[group], starts[group + 1] - starts[group], counts[group]
        alone = size == 1 and optional[group]
        if not alone:
            # With one of the group's ones taken out, each price is that of a whole exchange.
            _draw(states, lanes)
            for s in range(WIDTH):
                lanes[WORK, s] = np.floor(lanes[CHANCE, s] * count)
                lanes[LEVEL, s] = 0.0 if optional[group] else 1e300
            for place in range(size):
                i = order[first + place]
                for s in range(WIDTH):
                    lanes[WORK, s] -= qubits[SHOT, i, s]
                    qubits[SHOT, i, s] *= lanes[WORK, s] != -1
                _place(i, qubits, rows, lanes, columns, pairs)
        for place in range(size):
            i = order[first + place]
            for s in range(WIDTH):
                lanes[WORK, s] = -qubits[GAINS, i, s]
            for k in range(columns[0][i], columns[0][i + 1]):
                j, a = columns[1][k], columns[2][k]
                for s in range(WIDTH):
                    off, under = rows[RESIDUALS, j, s] - a * qubits[PLACED, i, s], rows[UNDER, j, s]
                    lanes[WORK, s] += (rows[OVER, j, s] - under) * (max(off + a, 0.0) - max(off, 0.0)) + a * under
                if squared:
                    for s in range(WIDTH):
                        off = rows[RESIDUALS, j, s] - a * qubits[PLACED, i, s]
                        lanes[WORK, s] += a * rows[SQUARE, j, s] * (2 * off + a)
            for s in range(WIDTH):
                # Only differences matter within a group, so prices count from the cheapest choice still open.
                cost = qubits[COSTS, i, s] = lanes[WORK, s] / (heat * lanes[HEAT, s])
                lanes[LEVEL, s] = 0.0 if alone else min(lanes[LEVEL, s], cost + 1e300 * qubits[PLACED, i, s])
        # Several ones move at once on the same prices, so they take half steps.
        pace, spare = rate if count == 1 else rate / 2, 1.0 * optional[group]
        for c in range(count + 1):
            for s in range(WIDTH):
                ratios[size, c, s] = spare
        for place in range(size - 1, -1, -1):
            i = order[first + place]
            for s in range(WIDTH):
                target = min(max(lanes[LEVEL, s] - qubits[COSTS, i, s], -MAX_LOG_ODDS), MAX_LOG_ODDS)
                target -= spare * max(lanes[LEVEL, s], -MAX_LOG_ODDS)
                qubits[LOG_ODDS, i, s] += pace * (target - qubits[LOG_ODDS, i, s])
                qubits[COSTS, i, s] = _exp(qubits[LOG_ODDS, i, s])
            for c in range(1, count + 1):
                for s in range(WIDTH):
                    odds = qubits[COSTS, i, s]
                    ratios[place, c, s] = odds + ratios[place + 1, c, s]
                    if c > 1:
                        ratios[place, c, s] /= 1 + odds / ratios[place + 1, c - 1, s]
        for s in range(WIDTH):
            lanes[WORK, s] = count
        for place in range(size):
            i = order[first + place]
            _draw(states, lanes)
            for s in range(WIDTH):
                owed, odds = lanes[WORK, s], qubits[COSTS, i, s]
                one = (owed > 0) & (lanes[CHANCE, s] * (odds + ratios[place + 1, np.uint32(owed), s]) < odds)
                qubits[SHOT, i, s] = one
                lanes[WORK, s] = owed - one
            _place(i, qubits, rows, lanes, columns, pairs)


@kernel
def _weigh(rows: Matrix, lanes: Matrix, terms: Matrix, growth: float, decay: float, price_rate: float) -> None:
    """Feedback from the running shot, whose broken rows are counted in `FAULTS`, and charged for in `WORK`.

    `terms[j]`: a row's slope above its limit, its slope below, and its square; what each gains by a boost; the
    unit of its price; the least and most residual that keep it; the judge's two slopes; and the inverse of its
    boost's ceiling.
    """
    for s in range(WIDTH):
        lanes[STEP, s], lanes[LEVEL, s] = growth * lanes[GROWTH, s], 1 - decay * (LEAK if lanes[FAULTS, s] else 1.0)
        if not lanes[FAULTS, s]:
            lanes[ROOM, s] = max(1.0, lanes[ROOM, s] * (1 - decay))
        if growth and lanes[STRAIN, s] > lanes[ROOM, s]:
            lanes[ROOM, s] = min(lanes[ROOM, s] * (1 + 2 * lanes[STEP, s]), 1e9)
            lanes[STEP, s], lanes[LEVEL, s] = 0.0, RELIEF
        lanes[WORK, s] = lanes[FAULTS, s] = lanes[STRAIN, s] = 0.0
    for j in range(len(terms)):
        over, under, square, more_over, more_under = terms[j, 0], terms[j, 1], terms[j, 2], terms[j, 3], terms[j, 4]
        more_square, unit, low, high = terms[j, 5], terms[j, 6], terms[j, 7], terms[j, 8]
        above, below, strain = terms[j, 9], terms[j, 10], terms[j, 11]
        for s in range(WIDTH):
            r = rows[RESIDUALS, j, s]
            broken = (r > high) | (r < low)
            lanes[FAULTS, s] += broken
            lanes[WORK, s] += r * (above if r > 0 else below) * broken
            factor = 1 + lanes[STEP, s] if broken & (lanes[STEP, s] > 0) else lanes[LEVEL, s]
            boost = rows[BOOSTS, j, s] = max(rows[BOOSTS, j, s] * factor, 1.0)
            lanes[STRAIN, s] = max(lanes[STRAIN, s], boost * strain)
            rows[OVER, j, s], rows[UNDER, j, s] = over + (boost - 1) * more_over, under + (boost - 1) * more_under
        if unit:
            for s in range(WIDTH):
                r, shift = rows[RESIDUALS, j, s], rows[SHIFTS, j, s]
                side = 1.0 * (r > high) - 1.0 * (r < low)
                pull = price_rate * unit + KICK * lanes[STEP, s] * rows[BOOSTS, j, s] * more_over
                shift = rows[SHIFTS, j, s] = shift + side * pull if side * lanes[STEP, s] else shift * lanes[LEVEL, s]
                rows[OVER, j, s] += shift
                rows[UNDER, j, s] += shift
        if square:
            for s in range(WIDTH):
                rows[SQUARE, j, s] = square + (rows[BOOSTS, j, s] - 1) * more_square


@kernel
def _keep(qubits: Matrix, lanes: Matrix, ends: Indices, parent: Indices, join: float, tie: float) -> None:
    """Keep each circuit whose shot is its best so far. `ends[i]`: the nodes that qubit `i` joins, and when not."""
    for s in range(WIDTH):
        score = lanes[VALUE, s] - lanes[WORK, s]
        streak = lanes[STREAK, s] = 1 + lanes[STREAK, s] * (abs(score - lanes[LAST, s]) <= tie)
        lanes[LAST, s], bar = score, lanes[BEST, s] + (-tie if streak > lanes[RUN, s] else tie)
        sound = lanes[FAULTS, s] == 0
        if score < bar and not (sound and score > lanes[TOP, s]):
            continue
        pieces = len(parent)
        for node in range(pieces):
            parent[node] = node
        for i in range(len(ends)):
            if qubits[SHOT, i, s] != ends[i, 2]:
                u, v = ends[i, 0], ends[i, 1]
                while parent[u] != u:
                    u = parent[u]
                while parent[v] != v:
                    v = parent[v]
                parent[max(u, v)] = min(u, v)
                pieces -= u != v
        if sound and score > lanes[TOP, s]:
            lanes[TOP, s] = lanes[TOP, s] if pieces > 1 else score
            for i in range(qubits.shape[1]):
                qubits[SPLIT if pieces > 1 else SEEN, i, s] = qubits[SHOT, i, s]
        score -= join * max(pieces - 1, 0)
        if score >= bar:
            lanes[BEST, s], lanes[RUN, s] = score, streak
            for i in range(qubits.shape[1]):
                qubits[KEPT, i, s] = qubits[LOG_ODDS, i, s]


@kernel
def sweeps(
    qubits: Matrix, rows: Matrix, lanes: Matrix, states: Indices, model: tuple[Compressed, Compressed, Shape, Matrix],
    graph: tuple[Indices, Indices], ratios: Matrix, visits: Indices, heats: Vector,
    rates: tuple[float, float, float, float], squared: bool, join: float, tie: float,
) -> None:  # fmt: skip
    """One sweep at each of the `heats`, in the order `visits[sweep]`.

    The caller sets the residuals, gains and value to those of the all-zero shot, so that rounding cannot build up.
    """
    (columns, pairs, shape, terms), (ends, parent), (rate, growth, decay, price_rate) = model, graph, rates
    for i in range(qubits.shape[1]):
        _place(i, qubits, rows, lanes, columns, pairs)
    _weigh(rows, lanes, terms, 0.0, 0.0, 0.0)
    for sweep in range(len(heats)):
        _sweep(qubits, rows, lanes, states, columns, pairs, shape, visits[sweep], ratios, heats[sweep], rate, squared)
        _weigh(rows, lanes, terms, growth, decay, price_rate)
        _keep(qubits, lanes, ends, parent, join, tie)
