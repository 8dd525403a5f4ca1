"""Routing: the SWAP gates that bring the two qubits of each gate to the ends of a live coupler."""

from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from math import pi, remainder

import numpy as np
from scipy.sparse.csgraph import shortest_path

from slackfree.basics import Indices, Mask, Matrix, QubitLimit, RunError
from slackfree.circuits import Circuit, Gates, gates_of
from slackfree.circuits.gates import CZ, RY, SWAP, ZZ, Builder
from slackfree.devices.chip import Chip
from slackfree.devices.layout import Layout
from slackfree.devices.patches import exchange_costs, lengths, on_patches, usable


@dataclass(frozen=True, eq=False)
class Routed:
    gates: Gates
    """On wires, of which `w` is the device's qubit `physical[w]`, and starts with the circuit's qubit `w`."""
    physical: tuple[int, ...]
    ends: Indices
    """The wire on which each of the circuit's qubits is measured."""
    chip: Chip

    @cached_property
    def merged(self) -> Indices:
        """The SWAP gates that come straight after a ZZ on the same coupler. The two take three CZ gates together."""
        kinds, wires = self.gates.kinds, self.gates.wires
        return 1 + np.flatnonzero((kinds[1:] == SWAP) & (kinds[:-1] == ZZ) & (wires[1:] == wires[:-1]).all(axis=1))

    @property
    def has_zz(self) -> bool:
        return self.chip.has_zz

    @cached_property
    def on_zz(self) -> Mask:
        """For each gate, whether its coupler makes a ZZ in one native gate."""
        couplers = np.sort(np.array(self.physical, dtype=int)[self.gates.wires], axis=1).tolist()
        lacking = np.array([tuple(pair) in self.chip.without_zz for pair in couplers], dtype=bool)
        return np.asarray(~lacking & self.has_zz)

    @cached_property
    def natives(self) -> Indices:
        """For each gate, the device's own two-qubit gates that it takes."""
        kinds = self.gates.kinds
        counts = (kinds == CZ) + np.where(self.on_zz, 1, 2) * (kinds == ZZ) + 3 * (kinds == SWAP)
        counts[self.merged] = np.where(self.on_zz[self.merged], 2, 1)
        return np.asarray(counts * self.chip.gates_per_cz)

    @cached_property
    def lowered(self) -> Gates:
        """In RY, RZ and CZ gates, and ZZ where the coupler has it."""
        gates, builder, merged = self.gates, Builder(self.gates.qubits), set(self.merged.tolist())
        listed = zip(gates.kinds.tolist(), gates.wires.tolist(), gates.turns.tolist(), strict=True)
        for index, (kind, (u, v), turn) in enumerate(listed):
            if kind == ZZ and not self.on_zz[index]:
                builder.cx(u, v)
                builder.rz(v, turn)
                if index + 1 not in merged:
                    builder.cx(u, v)
            elif kind == SWAP:
                for control, target in [(u, v), (v, u), (u, v)][index in merged and not self.on_zz[index] :]:
                    builder.cx(control, target)
            else:
                builder.add(kind, u, v, turn)
        return builder.build()


def route(circuit: Circuit, layout: Layout, chip: Chip) -> Routed:
    """A qubit stays on its patch. A circuit that has no patch, and does not fit its line, gets the best one."""
    gates = gates_of(circuit)
    couplers, pairs = lengths(chip, layout.physical), gates.wires[gates.wires[:, 0] != gates.wires[:, 1]]
    if couplers[tuple(pairs.T)].all():
        return Routed(gates, layout.physical, np.arange(gates.qubits), chip)
    if layout.patches is None:
        try:
            layout = on_patches(chip, gates, [np.arange(gates.qubits)])
        except QubitLimit as error:
            raise RunError(str(error)) from None
    assert layout.patches is not None
    router = _Router(usable(lengths(chip, layout.physical) * (layout.patches == layout.patches[:, None])))
    listed = zip(gates.kinds.tolist(), gates.wires.tolist(), gates.turns.tolist(), strict=True)
    for coupled, run in groupby(listed, key=lambda gate: gate[0] in (CZ, ZZ)):
        if coupled:
            router.couple(list(run))
            continue
        for kind, (qubit, _), turn in run:
            router.builder.add(kind, router.wire[qubit], router.wire[qubit], turn)
    return Routed(router.builder.build(), layout.physical, np.array(router.wire), chip)


def with_small_zz(gates: Gates) -> Gates:
    """With each ZZ's angle from 0 to π/2. Each π more is a Z on both qubits, and a flip of one negates the angle."""
    builder = Builder(gates.qubits)
    for kind, (u, v), turn in zip(gates.kinds.tolist(), gates.wires.tolist(), gates.turns.tolist(), strict=True):
        if kind != ZZ:
            builder.add(kind, u, v, turn)
            continue
        angle = remainder(turn, pi)
        if angle < 0:
            builder.add(RY, u, u, pi)
        if angle:
            builder.add(ZZ, u, v, abs(angle))
        if angle < 0:
            builder.add(RY, u, u, -pi)
        if round((turn - angle) / pi) % 2:
            builder.rz(u, pi)
            builder.rz(v, pi)
    return builder.build()


def gate_counts(circuit: Circuit, layout: Layout, chip: Chip | None) -> tuple[int, int]:
    """Depth and two-qubit gates: routed and in the device's own two-qubit gate, if there is a device."""
    if chip is None:
        gates = gates_of(circuit)
        return gates.depth, gates.two_qubit_gates
    routed = route(circuit, layout, chip)
    return routed.lowered.depth, int(routed.natives.sum())


class _Router:
    def __init__(self, couplers: Matrix) -> None:
        self.couplers, self.builder = couplers, Builder(len(couplers))
        self.distances, self.before = shortest_path(couplers, return_predecessors=True)
        # Near pairs pull hardest, so that gates get done on the way.
        self.potential = np.sqrt(np.nan_to_num(self.distances, posinf=0.0))
        self.wire, self.qubit = list(range(len(couplers))), list(range(len(couplers)))

    def couple(self, gates: list[tuple[int, list[int], float]]) -> None:
        """These gates commute, so each is done when its qubits meet, and the SWAP that helps most comes next."""
        waiting, traffic = dict[frozenset[int], list[tuple[int, float]]](), np.zeros_like(self.couplers)
        for kind, (u, v), turn in gates:
            waiting.setdefault(frozenset((u, v)), []).append((kind, turn))
            traffic[self.wire[u], self.wire[v]] = traffic[self.wire[v], self.wire[u]] = 1
        chase: tuple[int, int] | None = None
        while waiting:
            ready = np.argwhere(np.triu(traffic * self.couplers)).tolist()
            if ready:
                chase, traffic = None, traffic * (self.couplers == 0)
            swap = None
            if len(ready) < len(waiting):
                costs = exchange_costs(traffic, self.potential) + 0.02 * self.couplers
                for u, v in ready:
                    costs[u, v] -= 0.2 * (costs[u, v] < 0)
                costs[self.couplers == 0] = np.inf
                if chase is None and costs.min() < 0:
                    swap = divmod(int(costs.argmin()), len(costs))
                else:
                    # No SWAP helps on balance, so the nearest pair is brought together regardless.
                    u, v = chase or divmod(int(np.where(traffic, self.distances, np.inf).argmin()), len(costs))
                    swap, chase = (v, int(self.before[u, v])), (u, int(self.before[u, v]))
                swap = (min(swap), max(swap))
            for u, v in sorted(ready, key=lambda pair: tuple(pair) == swap):
                for kind, turn in waiting.pop(frozenset((self.qubit[u], self.qubit[v]))):
                    self.builder.add(kind, u, v, turn)
            if swap:
                self._swap(*swap, traffic)

    def _swap(self, u: int, v: int, traffic: Matrix) -> None:
        self.builder.add(SWAP, u, v)
        self.qubit[u], self.qubit[v] = self.qubit[v], self.qubit[u]
        self.wire[self.qubit[u]], self.wire[self.qubit[v]] = u, v
        traffic[[u, v]] = traffic[[v, u]]
        traffic[:, [u, v]] = traffic[:, [v, u]]
