"""Heat-bath annealing on a product of groups, for several restarts side by side.

A sweep visits each group in turn. It prices the group's qubits in the restart's running shot, moves their log-odds
towards those of Boltzmann's law, and draws the group afresh. At a rate of one the log-odds go all the way, and the
draw is exact. They are kept because they are also the angles of a circuit without entanglement.

Arrays are `(part, qubit or row, restart)`, and a qubit stands for its literal. Work is laid out in loops over the
restarts, with no slices, temporaries or branches: those loops vectorise, and they compile quickly.
"""

import numpy as np

from slackfree.basics import Indices, Mask, Matrix, Vector
from slackfree.basics.jit import kernel
from slackfree.circuits.conserving_kernels import Shape
from slackfree.encode.energy_kernels import Compressed
from slackfree.problems.connectivity_kernels import Graph, faults

# Compiled with connectivity_kernels at 4f209866. Changing that digest makes Numba compile this file again.

RELIEF = 0.03
"""Where a boost passes its ceiling, rows are mostly outbidding each other, so the restart's boosts all fall to this
share. In case more was needed, its ceilings then rise a little, and they sink again while its shots are feasible."""
LEAK = 0.03
"""While a shot breaks any row, the weights of the others decay at only this share of the rate."""
KICK = 1.5
"""A broken equality's price moves this many times as fast as its hinge grows, which frees a shot that is stuck."""

CLOSED = 1e300
"""The price of a choice that is not open."""

# The parts of `qubits`.
LOG_ODDS, SHOT = 0, 1
BEST_SHOT, KEPT = 2, 3
"""The shot that the judge has ranked best, and the log-odds that drew it."""
SEEN, SPLIT = 4, 5
"""The best feasible shot, and the last that kept every row but fell apart."""
PLACED, GAINS = 6, 7
"""The shot that the gains, residuals and value stand at, and what each qubit gains at 1."""
COSTS = 8

# The parts of `rows`. The last three are the row's weights as they now are.
BOOSTS, SHIFTS, RESIDUALS, OVER, UNDER, SQUARE = range(6)

# The parts of `lanes`, each with one number for each restart.
BEST, RUN, TOP = 0, 1, 2
"""The judge's score of `BEST_SHOT`, for how many sweeps that had lasted, and the value of `SEEN`."""
VALUE, FAULTS, LAST, STREAK = 3, 4, 5, 6
"""Of the running shot: its value, its broken rows, its last score, and for how many sweeps that has lasted."""
STRAIN, ROOM = 7, 8
"""The highest boost as a share of its ceiling, and how far the ceilings have been raised."""
HEAT, GROWTH = 9, 10
"""The restart's own factors on the temperature, and on the pace of feedback."""
STEP, WORK, LEVEL, CHANCE = 11, 12, 13, 14
"""Working space."""


@kernel
def _exp(x: float) -> float:
    """To four digits for `|x| < 12`, and rising for `|x| < 100`. Unlike the library's, it vectorises."""
    y = x / 64
    y = 1 + y * (1 + y * (1 / 2 + y * (1 / 6 + y / 24)))
    for _ in range(6):
        y *= y
    return y


@kernel
def _draw(states: Indices, lanes: Matrix) -> None:
    """Uniform numbers into `CHANCE`, from a xorshift generator for each restart."""
    width = lanes.shape[1]
    for s in range(width):
        z = np.uint64(states[s])
        z ^= z << np.uint64(13)
        z ^= z >> np.uint64(7)
        z ^= z << np.uint64(17)
        states[s] = z
        lanes[CHANCE, s] = np.int32(z >> np.uint64(33)) * 2.0**-31


@kernel
def _place(i: int, qubits: Matrix, rows: Matrix, lanes: Matrix, columns: Compressed, pairs: Compressed) -> None:
    """Bring the residuals, gains and value up to date with qubit `i` of the shot."""
    width = lanes.shape[1]
    moved = 0.0
    for s in range(width):
        lanes[STEP, s] = qubits[SHOT, i, s] - qubits[PLACED, i, s]
        moved += abs(lanes[STEP, s])
    if moved:
        for s in range(width):
            qubits[PLACED, i, s] += lanes[STEP, s]
            lanes[VALUE, s] += lanes[STEP, s] * qubits[GAINS, i, s]
        for k in range(columns[0][i], columns[0][i + 1]):
            j, a = columns[1][k], columns[2][k]
            for s in range(width):
                rows[RESIDUALS, j, s] += a * lanes[STEP, s]
        for k in range(pairs[0][i], pairs[0][i + 1]):
            j, a = pairs[1][k], pairs[2][k]
            for s in range(width):
                qubits[GAINS, j, s] += a * lanes[STEP, s]


@kernel
def _sweep(
    qubits: Matrix, rows: Matrix, lanes: Matrix, states: Indices, columns: Compressed, pairs: Compressed,
    shape: Shape, visits: Indices, ratios: Matrix, heat: float, rate: float, limit: float, squared: bool,
) -> None:  # fmt: skip
    """`ratios` is room for the largest group's `(place, count owed, restart)`, as in the circuit's own kernels.

    Its four steps stand in one function, since calls between kernels would cost as much as the work on a lone qubit.
    """
    width = lanes.shape[1]
    order, starts, counts, optional = shape
    for group in visits:
        first, size, count = starts[group], starts[group + 1] - starts[group], counts[group]
        alone = size == 1 and optional[group]

        # 1. Take one of the group's ones out, so that each price is that of a whole exchange.
        if not alone:
            _draw(states, lanes)
            for s in range(width):
                lanes[WORK, s] = np.floor(lanes[CHANCE, s] * count)
                lanes[LEVEL, s] = 0.0 if optional[group] else CLOSED
            for place in range(size):
                i = order[first + place]
                for s in range(width):
                    lanes[WORK, s] -= qubits[SHOT, i, s]
                    qubits[SHOT, i, s] = 0.0 if lanes[WORK, s] == -1 else qubits[SHOT, i, s]
                _place(i, qubits, rows, lanes, columns, pairs)

        # 2. Price each qubit: what the energy rises by if it is 1 and not 0, over the temperature.
        for place in range(size):
            i = order[first + place]
            for s in range(width):
                lanes[WORK, s] = -qubits[GAINS, i, s]
            for k in range(columns[0][i], columns[0][i + 1]):
                j, a = columns[1][k], columns[2][k]
                for s in range(width):
                    off, under = rows[RESIDUALS, j, s] - a * qubits[PLACED, i, s], rows[UNDER, j, s]
                    lanes[WORK, s] += (rows[OVER, j, s] - under) * (max(off + a, 0.0) - max(off, 0.0)) + a * under
                if squared:
                    for s in range(width):
                        off = rows[RESIDUALS, j, s] - a * qubits[PLACED, i, s]
                        lanes[WORK, s] += a * rows[SQUARE, j, s] * (2 * off + a)
            for s in range(width):
                # Only differences matter within a group, so prices count from the cheapest choice still open.
                cost = qubits[COSTS, i, s] = lanes[WORK, s] / (heat * lanes[HEAT, s])
                lanes[LEVEL, s] = 0.0 if alone else min(lanes[LEVEL, s], cost + CLOSED * qubits[PLACED, i, s])

        # 3. Move the log-odds, and tabulate the odds of the choices after each place.
        # Several ones move at once on the same prices, so they take half steps.
        pace = rate if count == 1 else rate / 2
        odds_of_none = 1.0 if optional[group] else 0.0
        for c in range(count + 1):
            for s in range(width):
                ratios[size, c, s] = odds_of_none
        for place in range(size - 1, -1, -1):
            i = order[first + place]
            for s in range(width):
                target = min(max(lanes[LEVEL, s] - qubits[COSTS, i, s], -limit), limit)
                target -= odds_of_none * max(lanes[LEVEL, s], -limit)
                qubits[LOG_ODDS, i, s] += pace * (target - qubits[LOG_ODDS, i, s])
                qubits[COSTS, i, s] = _exp(qubits[LOG_ODDS, i, s])
            for c in range(1, count + 1):
                for s in range(width):
                    odds = qubits[COSTS, i, s]
                    ratios[place, c, s] = odds + ratios[place + 1, c, s]
                    if c > 1:
                        ratios[place, c, s] /= 1 + odds / ratios[place + 1, c - 1, s]

        # 4. Draw the group, place by place, given the ones that it still owes.
        for s in range(width):
            lanes[WORK, s] = count
        for place in range(size):
            i = order[first + place]
            _draw(states, lanes)
            for s in range(width):
                owed, odds = lanes[WORK, s], qubits[COSTS, i, s]
                one = (owed > 0) & (lanes[CHANCE, s] * (odds + ratios[place + 1, np.uint32(owed), s]) < odds)
                qubits[SHOT, i, s] = one
                lanes[WORK, s] = owed - one
            _place(i, qubits, rows, lanes, columns, pairs)


@kernel
def _boost(boost: float, broken: bool, rise: float, fall: float) -> float:
    """The one rule for a row's weight in training: up while it is broken, and else down, to where it began."""
    return max(boost * (rise if broken else fall), 1.0)


@kernel
def boost_all(boosts: Vector, broken: Mask, rise: float, fall: float) -> Vector:
    boosted = np.empty(len(boosts))
    for j in range(len(boosts)):
        boosted[j] = _boost(boosts[j], broken[j], rise, fall)
    return boosted


@kernel
def _weigh(rows: Matrix, lanes: Matrix, terms: Matrix, growth: float, decay: float, price_rate: float) -> None:
    """Feedback from the running shot, whose broken rows are counted in `FAULTS`, and charged for in `WORK`.

    `terms[j]`: a row's slope above its limit, its slope below, and its square; what each gains by a boost; the
    unit of its price; the least and most residual that keep it; the judge's two slopes; and the inverse of its
    boost's ceiling.
    """
    width = lanes.shape[1]
    for s in range(width):
        # `STEP` is the share by which the restart's broken rows rise, and `LEVEL` the factor on its others.
        lanes[STEP, s] = growth * lanes[GROWTH, s]
        lanes[LEVEL, s] = 1 - decay * (LEAK if lanes[FAULTS, s] else 1.0)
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
        for s in range(width):
            r = rows[RESIDUALS, j, s]
            broken = (r > high) | (r < low)
            lanes[FAULTS, s] += broken
            lanes[WORK, s] += r * (above if r > 0 else below) * broken
            rises = broken & (lanes[STEP, s] > 0)
            boost = rows[BOOSTS, j, s] = _boost(rows[BOOSTS, j, s], rises, 1 + lanes[STEP, s], lanes[LEVEL, s])
            lanes[STRAIN, s] = max(lanes[STRAIN, s], boost * strain)
            rows[OVER, j, s], rows[UNDER, j, s] = over + (boost - 1) * more_over, under + (boost - 1) * more_under
        if unit:
            for s in range(width):
                r, shift = rows[RESIDUALS, j, s], rows[SHIFTS, j, s]
                side = 1.0 * (r > high) - 1.0 * (r < low)
                pull = price_rate * unit + KICK * lanes[STEP, s] * rows[BOOSTS, j, s] * more_over
                shift = rows[SHIFTS, j, s] = shift + side * pull if side * lanes[STEP, s] else shift * lanes[LEVEL, s]
                rows[OVER, j, s] += shift
                rows[UNDER, j, s] += shift
        if square:
            for s in range(width):
                rows[SQUARE, j, s] = square + (rows[BOOSTS, j, s] - 1) * more_square


@kernel
def _keep(qubits: Matrix, lanes: Matrix, graph: Graph, flipped: Vector, join: float, tie: float) -> None:
    """Keep each shot that is its restart's best. A qubit that is `flipped` has its edge where its literal is 0."""
    width = lanes.shape[1]
    for s in range(width):
        score = lanes[VALUE, s] - lanes[WORK, s]
        unchanged = abs(score - lanes[LAST, s]) <= tie
        streak = lanes[STREAK, s] + 1 if unchanged else 1.0
        lanes[LAST, s], lanes[STREAK, s] = score, streak
        # Of two equal shots, the one that has lasted longer has the surer log-odds.
        bar = lanes[BEST, s] - tie if streak > lanes[RUN, s] else lanes[BEST, s] + tie
        sound = lanes[FAULTS, s] == 0
        if score < bar and not (sound and score > lanes[TOP, s]):
            continue
        apart = faults(np.abs(qubits[SHOT, :, s] - flipped), graph) if len(graph[1]) else 0.0
        if sound and score > lanes[TOP, s]:
            lanes[TOP, s] = lanes[TOP, s] if apart else score
            for i in range(qubits.shape[1]):
                qubits[SPLIT if apart else SEEN, i, s] = qubits[SHOT, i, s]
        score -= join * apart
        if score >= bar:
            lanes[BEST, s], lanes[RUN, s] = score, streak
            for i in range(qubits.shape[1]):
                qubits[BEST_SHOT, i, s], qubits[KEPT, i, s] = qubits[SHOT, i, s], qubits[LOG_ODDS, i, s]


@kernel
def sweeps(
    qubits: Matrix, rows: Matrix, lanes: Matrix, states: Indices, model: tuple[Compressed, Compressed, Shape, Matrix],
    graph: Graph, flipped: Vector, ratios: Matrix, visits: Indices, heats: Vector,
    rates: tuple[float, float, float, float], limit: float, squared: bool, join: float, tie: float,
) -> None:  # fmt: skip
    """One sweep at each of the `heats`, in the order `visits[sweep]`, with log-odds kept within `limit`.

    The caller sets the residuals, gains and value to those of the all-zero shot, so that rounding cannot build up.
    """
    (columns, pairs, shape, terms), (rate, growth, decay, price_rate) = model, rates
    for i in range(qubits.shape[1]):
        _place(i, qubits, rows, lanes, columns, pairs)
    _weigh(rows, lanes, terms, 0.0, 0.0, 0.0)
    for sweep in range(len(heats)):
        order, heat = visits[sweep], heats[sweep]
        _sweep(qubits, rows, lanes, states, columns, pairs, shape, order, ratios, heat, rate, limit, squared)
        _weigh(rows, lanes, terms, growth, decay, price_rate)
        _keep(qubits, lanes, graph, flipped, join, tie)
