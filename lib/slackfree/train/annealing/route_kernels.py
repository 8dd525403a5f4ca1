"""Annealing a core of routes by whole exchanges. Single flips would nearly always overload a vehicle on their way.

The routes stand in one sequence, with the depot between them. A move swaps two stretches of it, of which one may be
empty, or turns one round. It is made only if the core has a qubit for each road that it changes.
"""

import numpy as np

from slackfree.basics import Indices, Matrix, Vector
from slackfree.basics.jit import inlined_kernel, kernel
from slackfree.encode.energy_kernels import Compressed
from slackfree.train.annealing.compound_kernels import uniform, violation

# Compiled with compound_kernels at 96c0c999. Changing that digest makes Numba compile this file again.

NO_ROAD = -1
"""From the depot to itself. Lower numbers each stand for a road that has no qubit, and so cannot change."""
SHOT, LOWEST_SHOT, FEASIBLE_SHOT, COSTS = range(4)
"""The parts of `qubits`."""
RESIDUALS, HINGES, LEAST, MOST = range(4)
"""The parts of `rows`."""
ENERGY, LOWEST, FEASIBLE, EXCESS, BROKEN, EVALUATIONS = range(6)
"""The parts of `state`."""
TAILS, TURNS, LONGER = 0.2, 0.15, 0.35
"""The chances that a move swaps the rests of two routes, that it only turns a stretch, and that a stretch goes on."""


@inlined_kernel
def _stretch(stops: Indices, first: int, least: int, is_tail: bool, seed: Indices) -> int:
    """The end of a random stretch of customers."""
    end = first
    while end < len(stops) - 1 and stops[end] and (is_tail or end - first < least or uniform(seed) < LONGER):
        end += 1
    return end


@inlined_kernel
def _depot(stops: Indices, first: int, seed: Indices) -> int:
    """The place of a random visit to the depot, where a route begins or, if `first` is 1, ends."""
    place = -1
    while place < 0 or stops[place]:
        place = first + int(uniform(seed) * (len(stops) - 1))
    return place


@inlined_kernel
def _excess(stops: Indices, demands: Vector, capacity: float) -> float:
    excess, load = 0.0, 0.0
    for stop in stops:
        if not stop:
            excess += max(load - capacity, 0.0)
            load = 0.0
        load += demands[stop]
    return excess


@inlined_kernel
def _piece(pieces: Indices, number: int, start: int, end: int, backwards: bool) -> None:
    pieces[number, 0] = -1 if start == end else end - 1 if backwards else start
    pieces[number, 1] = start if backwards else end - 1


@inlined_kernel
def _propose(stops: Indices, places: Indices, roads: Indices, one_way: bool, pieces: Indices, seed: Indices) -> bool:
    """A move that takes a random road of the core, as five `pieces` of the sequence: each a first and a last place.

    A piece whose first place is -1 is empty. The last has the depot at its end, which stays there.
    """
    road, kind = int(uniform(seed) * len(roads)), uniform(seed)
    u, v = roads[road, 0], roads[road, 1]
    a = places[u] + 1 if u else _depot(stops, 0, seed) + 1
    b = places[v] if v else _depot(stops, 1, seed)

    # The stretch from `b` comes to stand at `a`, and the stretch from `a` in its place.
    is_tail, turned = kind < TAILS, False
    a_end, b_end = _stretch(stops, a, int(kind < 0.6), is_tail, seed), _stretch(stops, b, 1, is_tail, seed)
    if not one_way and not is_tail and v:
        turned = kind > 1 - TURNS or uniform(seed) < 0.5
    if turned:
        b_end, b = b + 1, b
        while b > 1 and stops[b - 1] and (b > a if kind > 1 - TURNS else uniform(seed) < LONGER):
            b -= 1
        a_end = a if kind > 1 - TURNS else a_end
    if (a == a_end and b == b_end) or (a_end > b and b_end > a):
        return False
    is_before = a_end <= b
    first, middle, second, last = (a, a_end, b, b_end) if is_before else (b, b_end, a, a_end)
    _piece(pieces, 0, 0, first, False)
    _piece(pieces, 1, second, last, turned and is_before)
    _piece(pieces, 2, middle, second, False)
    _piece(pieces, 3, first, middle, turned and not is_before)
    _piece(pieces, 4, last, len(stops), False)
    return True


@inlined_kernel
def _changes(stops: Indices, links: Indices, pieces: Indices, flips: Indices) -> int:
    """How many qubits the move flips, which it lists. -1 if it changes a road that has none."""
    count, before = 0, -1
    for piece in range(len(pieces)):
        if pieces[piece, 0] < 0:
            continue
        if before >= 0:
            start = min(pieces[piece, 0], pieces[piece, 1])
            for link in (links[stops[start - 1], stops[start]], links[stops[before], stops[pieces[piece, 0]]]):
                # A road that is both dropped and taken does not change.
                known = 0
                while known < count and flips[known] != link:
                    known += 1
                if known < count:
                    count -= 1
                    flips[known] = flips[count]
                elif link != NO_ROAD:
                    flips[count] = link
                    count += 1
        before = pieces[piece, 1]
    for k in range(count):
        if flips[k] < 0:
            return -1
    return count


@inlined_kernel
def _flip(flips: Indices, count: int, qubits: Matrix, rows: Matrix, columns: Compressed) -> tuple[float, int]:
    """With the change in what the rows charge, and in how many are broken."""
    charge, broken = 0.0, 0
    for place in range(count):
        i = flips[place]
        step = 1 - 2 * qubits[SHOT, i]
        qubits[SHOT, i] += step
        for k in range(columns[0][i], columns[0][i + 1]):
            j = columns[1][k]
            before = violation(rows[RESIDUALS, j], rows[LEAST, j], rows[MOST, j])
            rows[RESIDUALS, j] += step * columns[2][k]
            after = violation(rows[RESIDUALS, j], rows[LEAST, j], rows[MOST, j])
            charge += rows[HINGES, j] * (after - before)
            broken += int(after > 0) - int(before > 0)
    return charge, broken


@kernel
def anneal(
    routes: tuple[Indices, Indices, Indices, bool], loads: tuple[Vector, float, float],
    qubits: Matrix, rows: Matrix, columns: Compressed, state: Vector, heat: float, moves: int, seed: Indices,
) -> None:  # fmt: skip
    """So many moves at one heat. `links[u, v]` is the qubit of the road from `u` to `v`, which `roads` lists."""
    (stops, links, roads, one_way), (demands, capacity, weight) = routes, loads
    pieces, flips = np.empty((5, 2), dtype=np.int64), np.empty(8, dtype=np.int64)
    places, moved = np.empty(len(demands), dtype=np.int64), stops.copy()
    for place in range(len(stops)):
        places[stops[place]] = place
    for _ in range(moves):
        # 1. Propose, and price the roads. Most moves end here.
        if not _propose(stops, places, roads, one_way, pieces, seed):
            continue
        count = _changes(stops, links, pieces, flips)
        if count <= 0:
            continue
        rise, bar = 0.0, -heat * np.log(uniform(seed))
        for k in range(count):
            rise += (1 - 2 * qubits[SHOT, flips[k]]) * qubits[COSTS, flips[k]]
        state[EVALUATIONS] += 1
        if not state[BROKEN] and rise - weight * state[EXCESS] > bar:
            continue

        # 2. Price the loads, and then the rows. No move breaks a further row.
        length = 0
        for piece in range(len(pieces)):
            first, last = pieces[piece, 0], pieces[piece, 1]
            step = 1 if last >= first else -1
            for offset in range(abs(last - first) + 1 if first >= 0 else 0):
                moved[length] = stops[first + step * offset]
                length += 1
        excess = _excess(moved, demands, capacity)
        rise += weight * (excess - state[EXCESS])
        if not state[BROKEN] and rise > bar:
            continue
        charge, broken = _flip(flips, count, qubits, rows, columns)
        if broken > 0 or rise + charge > bar:
            _flip(flips, count, qubits, rows, columns)
            continue

        # 3. Make the move, and keep the shot if it is a best one.
        for place in range(len(stops)):
            stops[place] = moved[place]
            places[moved[place]] = place
        state[ENERGY] += rise + charge
        state[EXCESS] = excess
        state[BROKEN] += broken
        if state[ENERGY] < state[LOWEST]:
            state[LOWEST], qubits[LOWEST_SHOT] = state[ENERGY], qubits[SHOT]
        if state[ENERGY] < state[FEASIBLE] and not excess and not state[BROKEN]:
            state[FEASIBLE], qubits[FEASIBLE_SHOT] = state[ENERGY], qubits[SHOT]
