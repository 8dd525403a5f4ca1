"""Routing: the SWAP gates that bring the two qubits of each gate to the ends of a live coupler."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import pi, remainder

import numpy as np

from slackfree.basics import Indices, Mask, QubitLimit, RunError
from slackfree.circuits import Circuit, Gates, gates_of
from slackfree.circuits.gates import CZ, RY, SWAP, ZZ, Builder
from slackfree.circuits.own import OwnCircuit
from slackfree.devices import sabre
from slackfree.devices.chip import Chip
from slackfree.devices.layout import Layout
from slackfree.devices.patches import lengths, on_patches, paths
from slackfree.devices.routing_kernels import INSERTED, routed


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
        if not self.has_zz:
            return np.zeros(len(self.gates.kinds), dtype=bool)
        couplers = np.sort(np.array(self.physical, dtype=int)[self.gates.wires], axis=1).tolist()
        return np.array([tuple(pair) not in self.chip.without_zz for pair in couplers], dtype=bool)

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
            return route(circuit, best_layout(circuit, chip), chip)
        except QubitLimit as error:
            raise RunError(str(error)) from None
    physical, ends, steps = np.array(layout.physical), np.arange(gates.qubits), []
    for patch in np.unique(layout.patches):
        wires, own = np.flatnonzero(layout.patches == patch), np.flatnonzero(layout.patches[gates.wires[:, 0]] == patch)
        qubits = np.searchsorted(wires, gates.wires[own])
        found, last = routed(gates.kinds[own], qubits, *paths(chip, physical[wires].tolist()))
        ends[wires] = wires[last]
        steps.append(np.column_stack([np.append(own, INSERTED)[found[:, 0]], wires[found[:, 1:]]]))
    ours = _as_routed(gates, np.concatenate(steps), ends, layout, chip)
    if not isinstance(circuit, OwnCircuit):
        return ours
    theirs = _as_routed(gates, *sabre.routed(sabre.wires_of(gates), chip, layout.physical), layout, chip)
    return min(ours, theirs, key=lambda each: each.natives.sum())


def best_layout(circuit: Circuit, chip: Chip) -> Layout:
    """On one patch. A user's own circuit takes Qiskit's, where that needs fewer gates."""
    gates = gates_of(circuit)
    ours = on_patches(chip, gates, [np.arange(gates.qubits)])
    if not isinstance(circuit, OwnCircuit):
        return ours
    theirs = replace(ours, physical=sabre.placed(sabre.wires_of(gates), chip, ours.physical))
    return min(ours, theirs, key=lambda layout: route(circuit, layout, chip).natives.sum())


def _as_routed(gates: Gates, listed: Indices, ends: Indices, layout: Layout, chip: Chip) -> Routed:
    kinds, turns = np.append(gates.kinds, SWAP)[listed[:, 0]], np.append(gates.turns, 0.0)[listed[:, 0]]
    return Routed(Gates(gates.qubits, kinds, listed[:, 1:].copy(), turns), layout.physical, ends, chip)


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
    on_chip = route(circuit, layout, chip)
    return on_chip.lowered.depth, int(on_chip.natives.sum())
