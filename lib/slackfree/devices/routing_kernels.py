"""The searches behind a layout and a route. `traffic` counts the gates between each two qubits."""

import numpy as np

from slackfree.basics import Indices, Matrix
from slackfree.basics.jit import kernel
from slackfree.circuits.gates import CZ, ZZ

INSERTED = -1
"""In place of a gate's index: a SWAP that routing has added. As an index, it finds what is appended to the gates."""
LONG_COUPLER = 0.02
"""What a SWAP costs for each unit of its coupler's length, so that the better of two couplers is taken."""
MERGED = 0.2
"""What a useful SWAP saves by following a ZZ on the same coupler."""


@kernel
def exchange_cost(traffic: Matrix, distances: Matrix, u: int, v: int) -> float:
    """What `Σ traffic · distances`, over pairs, gains when two qubits trade places."""
    cost = 2 * traffic[u, v] * distances[u, v]
    for other in range(len(traffic)):
        cost += (traffic[u, other] - traffic[v, other]) * (distances[v, other] - distances[u, other])
    return float(cost)


@kernel
def descend(traffic: Matrix, distances: Matrix, sites: Indices) -> float:
    """Exchange two qubits' `sites` for as long as that shortens the traffic. Returns the length that is left."""
    between, left, right = distances.copy(), 0, 1
    while left != right:
        between, lowest, left, right = distances[sites][:, sites], -1e-9, 0, 0
        for u in range(len(sites)):
            for v in range(u):
                cost = exchange_cost(traffic, between, u, v)
                if cost < lowest:
                    lowest, left, right = cost, u, v
        sites[left], sites[right] = sites[right], sites[left]
    return float((traffic * between).sum())


@kernel
def routed(
    kinds: Indices, qubits: Indices, couplers: Matrix, distances: Matrix, before: Indices
) -> tuple[Indices, Indices]:
    """A row for each gate as it is run, with its index and its two wires; and the wire on which each qubit ends.

    CZ and ZZ gates in a row commute. So each is done when its qubits meet, and the SWAP that helps most comes next.
    """
    # Near pairs pull hardest, so that gates get done on the way.
    potential = np.sqrt(np.where(np.isinf(distances), 0.0, distances))
    wire, steps, start = np.arange(len(couplers)), [(0, 0, 0)][:0], 0
    while start < len(kinds):
        end = start
        while end < len(kinds) and (kinds[end] == CZ or kinds[end] == ZZ):
            end += 1
        if end == start:
            steps.append((start, wire[qubits[start, 0]], wire[qubits[start, 1]]))
        waiting, chased, start = list(range(start, end)), -1, max(end, start + 1)

        while waiting:
            ends = [(gate, wire[qubits[gate, 0]], wire[qubits[gate, 1]]) for gate in waiting]
            ready = [(gate, min(u, v), max(u, v)) for gate, u, v in ends if couplers[u, v]]
            apart = [(distances[u, v], gate, u, v) for gate, u, v in ends if not couplers[u, v]]
            waiting, chased = [gate for _, gate, _, _ in apart], -1 if ready else chased
            if not apart:
                steps += ready
                break
            left, right = _best_swap(ready, apart, couplers, potential) if chased < 0 else (0, 0)
            if left == right:
                # No SWAP helps on balance, so the nearest pair is brought together regardless.
                chased = min(apart)[1] if chased < 0 else chased
                u, v = wire[qubits[chased, 0]], wire[qubits[chased, 1]]
                left, right = min(v, before[u, v]), max(v, before[u, v])
            steps += [step for step in ready if step[1:] != (left, right)]
            steps += [step for step in ready if step[1:] == (left, right)]
            steps.append((INSERTED, left, right))
            for qubit in range(len(wire)):
                if wire[qubit] == left or wire[qubit] == right:
                    wire[qubit] = left + right - wire[qubit]
    return np.array(steps).reshape(-1, 3), wire


@kernel
def _best_swap(
    ready: list[tuple[int, int, int]], apart: list[tuple[float, int, int, int]], couplers: Matrix, potential: Matrix
) -> tuple[int, int]:
    """Its two wires, lower first, or twice the same if none helps."""
    traffic, is_ready = np.zeros(couplers.shape), np.zeros(couplers.shape, dtype=np.bool_)
    for _, _, u, v in apart:
        traffic[u, v] = traffic[v, u] = 1
    for _, u, v in ready:
        is_ready[u, v] = True
    lowest, swap = 0.0, (0, 0)
    for u in range(len(couplers)):
        for v in range(u + 1, len(couplers)):
            if couplers[u, v]:
                cost = exchange_cost(traffic, potential, u, v) + LONG_COUPLER * couplers[u, v]
                cost -= MERGED * (is_ready[u, v] and cost < 0)
                if cost < lowest:
                    lowest, swap = cost, (u, v)
    return swap
