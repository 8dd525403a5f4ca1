"""Compact patches of a chip, and the places on them where a circuit's qubits need the fewest SWAP gates."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from math import log1p
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import shortest_path

from slackfree.basics import Indices, Matrix, QubitLimit
from slackfree.circuits import Gates
from slackfree.devices.chip import Chip
from slackfree.devices.layout import BREAK, Layout
from slackfree.devices.routing_kernels import descend

TRIES = 60
DESCENTS = 6
"""From random places, in arranging a circuit's qubits on its patch."""
DETOUR = 20.0
"""A coupler's length is one, plus this many times the -log(fidelity) of its CZ."""


def lengths(chip: Chip, physical: Sequence[int]) -> Matrix:
    """Of the coupler between each two of these qubits, or zero where there is none."""
    index, result = {qubit: wire for wire, qubit in enumerate(physical)}, np.zeros((len(physical), len(physical)))
    for (u, v), error in chip.couplers.items():
        if u in index and v in index:
            result[index[u], index[v]] = result[index[v], index[u]] = 1 - DETOUR * chip.gates_per_cz * log1p(-error)
    return result


class Paths(NamedTuple):
    """Within one patch, between each two of its qubits."""

    couplers: Matrix
    distances: Matrix
    before: Indices
    """The last qubit on the way."""


def paths(chip: Chip, physical: Sequence[int]) -> Paths:
    """Without the poor couplers, unless some qubits cannot be joined without them."""
    order = np.argsort(physical)
    rank = np.ix_(*[np.argsort(order)] * 2)
    couplers, distances, before = _sorted_paths(chip, tuple(sorted(physical)))
    return Paths(couplers[rank], distances[rank], order[before[rank].clip(min=0)])


@lru_cache(maxsize=512)
def _sorted_paths(chip: Chip, physical: tuple[int, ...]) -> Paths:
    couplers = lengths(chip, physical)
    good = couplers * (couplers < 1 + DETOUR * BREAK)
    if np.isinf(shortest_path(good)).sum() == np.isinf(shortest_path(couplers)).sum():
        couplers = good
    return Paths(couplers, *shortest_path(couplers, return_predecessors=True))


@dataclass(frozen=True)
class _Calibrated:
    """A paid run reads its chip anew in each round, and should not search the same one again."""

    fingerprint: str
    chip: Chip = field(compare=False)


def patches(chip: Chip, size: int, most: int) -> tuple[tuple[int, ...], ...]:
    """As many disjoint connected sets of `size` qubits as were found, up to `most`. Any prefix of one is connected."""
    return _patches(_Calibrated(chip.fingerprint, chip), size, most)


@lru_cache(maxsize=64)
def _patches(calibrated: _Calibrated, size: int, most: int) -> tuple[tuple[int, ...], ...]:
    chip = calibrated.chip
    labels, random = list(chip.qubits), np.random.default_rng(0)
    couplers = lengths(chip, labels)
    faults = np.array([errors.readout + 5 * errors.gate for errors in chip.qubits.values()])
    nearness = np.where(couplers > 0, 1 / couplers.clip(1), 0.0)
    adjacent = (most > 1) * (couplers > 0).astype(np.float64)
    best: tuple[int, float, list[list[int]]] = (0, 0.0, [])
    for _ in range(TRIES):
        free, found, spread = np.ones(len(labels), dtype=bool), list[list[int]](), 0.0
        while len(found) < most and free.sum() >= size:
            # To fit many, start in a corner and take up dead ends, which leaves the rest in one piece.
            crowding = adjacent @ free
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
        distances = paths(chip, sites.tolist()).distances
        physical[part], patch_of[part] = sites[_arranged(traffic[np.ix_(part, part)], distances)], number
    return Layout(tuple(physical.tolist()), np.zeros(gates.qubits - 1, dtype=bool), patch_of)


def _arranged(traffic: Matrix, distances: Matrix) -> Indices:
    """A site for each qubit: the best of a few descents by exchanges."""
    tried = _first_sites(len(traffic)).copy()
    return np.asarray(tried[np.argmin([descend(traffic, distances, sites) for sites in tried])])


@cache
def _first_sites(count: int) -> Indices:
    random = np.random.default_rng(0)
    return np.array([random.permutation(count) for _ in range(DESCENTS)])
