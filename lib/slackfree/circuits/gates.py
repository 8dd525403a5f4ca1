"""A circuit as a list of gates: the form that is counted, routed, given errors and turned into Qiskit's."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import pi
from typing import Any

import numpy as np

from slackfree.basics import Indices, Vector

RY, RZ, CZ, ZZ, SWAP, FORGET = range(6)
"""`FORGET` is no gate. It marks where the simulator measures a qubit early, to stay small."""
NAMES = ("ry", "rz", "cz", "rzz", "swap")


@dataclass(frozen=True, eq=False)
class Gates:
    qubits: int
    kinds: Indices
    wires: Indices
    """`(gate, 2)`. A gate on one qubit names it twice."""
    turns: Vector

    @property
    def two_qubit_gates(self) -> int:
        return int((self.wires[:, 0] != self.wires[:, 1]).sum())

    @property
    def depth(self) -> int:
        """Time steps, as Qiskit counts them."""
        busy = [0] * self.qubits
        for u, v in self.wires[self.kinds != FORGET].tolist():
            busy[u] = busy[v] = max(busy[u], busy[v]) + 1
        return max(busy, default=0)

    def to_qiskit(self) -> Any:
        from qiskit import QuantumCircuit

        circuit = QuantumCircuit(self.qubits)
        for kind, (u, v), turn in zip(self.kinds.tolist(), self.wires.tolist(), self.turns.tolist(), strict=True):
            if kind != FORGET:
                getattr(circuit, NAMES[kind])(*[turn] * (kind in (RY, RZ, ZZ)), *[u, v][: 1 + (u != v)])
        return circuit


def abreast(pieces: Sequence[Gates]) -> Gates:
    """The qubits of each piece follow those of the one before."""
    starts = np.cumsum([0, *(piece.qubits for piece in pieces)])
    kinds, turns = np.concatenate([each.kinds for each in pieces]), np.concatenate([each.turns for each in pieces])
    wires = np.concatenate([piece.wires + start for piece, start in zip(pieces, starts, strict=False)])
    return Gates(int(starts[-1]), kinds, wires, turns)


class Builder:
    """Collects gates. RY gates that follow each other on a qubit become one."""

    def __init__(self, qubits: int) -> None:
        self.qubits = qubits
        self.gates: list[tuple[int, int, int]] = []
        self.turns: list[float] = []
        self.open: dict[int, int] = {}

    def add(self, kind: int, u: int, v: int, turn: float = 0.0) -> None:
        if kind == RY and u in self.open:
            self.turns[self.open[u]] += turn
            return
        self.open.pop(u, None)
        self.open.pop(v, None)
        if kind == RY:
            self.open[u] = len(self.turns)
        self.gates.append((kind, u, v))
        self.turns.append(turn)

    def ry(self, qubit: int, turn: float) -> None:
        self.add(RY, qubit, qubit, turn)

    def rz(self, qubit: int, turn: float) -> None:
        self.add(RZ, qubit, qubit, turn)

    def forget(self, qubits: list[int]) -> None:
        for qubit in qubits:
            self.add(FORGET, qubit, qubit)

    def cx(self, control: int, target: int) -> None:
        self.ry(target, -pi / 2)
        self.add(CZ, control, target)
        self.ry(target, pi / 2)

    def givens(self, u: int, v: int, turn: float) -> None:
        """`|10⟩ → cos(turn / 2) |10⟩ + sin(turn / 2) |01⟩`, in two CZ gates. It leaves `|00⟩` and `|11⟩` alone."""
        self.ry(u, pi / 2)
        self.cx(u, v)
        self.ry(u, -turn / 2)
        self.ry(v, -turn / 2)
        self.cx(u, v)
        self.ry(u, -pi / 2)

    def build(self) -> Gates:
        gates = np.array(self.gates, dtype=np.int64).reshape(-1, 3)
        return Gates(self.qubits, gates[:, 0].copy(), gates[:, 1:].copy(), np.array(self.turns, dtype=np.float64))
