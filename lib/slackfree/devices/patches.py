"""Compact patches of a chip, and the places on them where a circuit's qubits need the fewest SWAP gates."""

from collections.abc import Sequence
from functools import lru_cache
from math import log1p

import numpy as np
from scipy.sparse.csgraph import shortest_path

from slackfree.basics import Indices, Matrix, QubitLimit
from slackfree.circuits import Gates
from slackfree.devices.chip import Chip
from slackfree.devices.layout import BREAK, Layout

TRIES = 60
DETOUR = 20.0
"""A coupler's length is one, plus this many times the -log(fidelity) of its CZ."""


def lengths(chip: Chip, physical: Sequence[int]) -> Matrix:
    """Of the coupler between each two of these qubits, or zero where there is none."""
    index, result = {qubit: wire for wire, qubit in enumerate(physical)}, np.zeros((len(physical), len(physical)))
    for (u, v), error in chip.couplers.items():
        if u in index and v in index:
            result[index[u], index[v]] = result[index[v], index[u]] = 1 - DETOUR * chip.gates_per_cz * log1p(-error)
    return result


def usable(couplers: Matrix) -> Matrix:
    """Without the poor couplers, unless some qubits cannot be joined without them."""
    good = couplers * (couplers < 1 + DETOUR * BREAK)
    return good if np.isinf(shortest_path(good)).sum() == np.isinf(shortest_path(couplers)).sum() else couplers


@lru_cache(maxsize=64)
def patches(chip: Chip, size: int, most: int) -> tuple[tuple[int, ...], ...]:
    """As many disjoint connected sets of `size` qubits as were found, up to `most`. Any prefix of one is connected."""
    labels, random = list(chip.qubits), np.random.default_rng(0)
    couplers = lengths(chip, labels)
    faults = np.array([errors.readout + 5 * errors.gate for errors in chip.qubits.values()])
    nearness = np.where(couplers > 0, 1 / couplers.clip(1), 0.0)
    best: tuple[int, float, list[list[int]]] = (0, 0.0, [])
    for _ in range(TRIES):
        free, found, spread = np.ones(len(labels), dtype=bool), list[list[int]](), 0.0
        while len(found) < most and free.sum() >= size:
            # To fit many, start in a corner and take up dead ends, which leaves the rest in one piece.
            crowding = (most > 1) * (couplers > 0) @ free
            patch = [int(np.where(free, crowding + 1.5 * random.random(len(free)), np.inf).argmin())]
            free[patch] = False
            while len(patch) < size and (pull := free * nearness[patch].sum(axis=0)).any():
                early = np.linspace(0.3, 0, len(patch)) @ nearness[patch]
                merit = pull + early - 3 * faults - 0.15 * crowding + 0.2 * random.random(len(free))
                patch.append(int(np.where(pull > 0, merit, -np.inf).argmax()))
                free[patch[-1]] = False
            if len(patch) == size:
                found.append(patch)
                spread += shortest_path(couplers[np.ix_(patch, patch)]).mean() + DETOUR * faults[patch].mean()
        best = max(best, (len(found), -spread, found))
    return tuple(tuple(labels[wire] for wire in patch) for patch in best[2])


def on_patches(chip: Chip, gates: Gates, parts: Sequence[Indices], found: Sequence[Sequence[int]] = ()) -> Layout:
    """Each part of the qubits on its own one of the patches `found`, or else on the best that fit."""
    size = max(map(len, parts))
    if len(found := found or patches(chip, size, len(parts))) < len(parts):
        joined = max(map(len, chip.islands()))
        raise QubitLimit(f"The chip's live couplers join only {joined} qubits, and the circuit has {gates.qubits}.")
    traffic = np.zeros((gates.qubits, gates.qubits))
    np.add.at(traffic, tuple(gates.wires.T), 1.0)
    traffic = (traffic + traffic.T) * (1 - np.eye(gates.qubits))
    physical, patch_of = np.zeros(gates.qubits, dtype=np.int64), np.zeros(gates.qubits, dtype=np.int64)
    for number, (part, patch) in enumerate(zip(parts, found, strict=False)):
        sites = np.array(patch[: len(part)])
        distances = shortest_path(usable(lengths(chip, sites.tolist())))
        physical[part], patch_of[part] = sites[_arranged(traffic[np.ix_(part, part)], distances)], number
    return Layout(tuple(physical.tolist()), np.zeros(gates.qubits - 1, dtype=bool), patch_of)


def exchange_costs(traffic: Matrix, distances: Matrix) -> Matrix:
    """What `Σ traffic · distances`, over pairs, gains when two qubits trade places."""
    pulls = traffic @ distances
    own = np.diag(pulls)
    return np.asarray(pulls + pulls.T - own - own[:, None] + 2 * traffic * distances)


def _arranged(traffic: Matrix, distances: Matrix) -> Indices:
    """A site for each qubit: the best of a few descents by exchanges."""
    random, results = np.random.default_rng(0), []
    for _ in range(6):
        sites = random.permutation(len(traffic))
        while (costs := exchange_costs(traffic, distances[np.ix_(sites, sites)])).min() < -1e-9:
            pair = list(np.unravel_index(costs.argmin(), costs.shape))
            sites[pair] = sites[pair[::-1]]
        results.append(((traffic * distances[np.ix_(sites, sites)]).sum(), sites))
    return min(results, key=lambda result: result[0])[1]
