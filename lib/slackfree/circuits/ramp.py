"""Warm-started QAOA whose mixers keep the held rows (after Egger, Mareček and Woerner, 2021)."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import pi
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from slackfree.basics import Bits, Matrix, RunError, Vector
from slackfree.circuits.circuit import Traits
from slackfree.circuits.conserving import Conserving
from slackfree.circuits.gates import ZZ, Builder, Gates
from slackfree.circuits.groups import Groups
from slackfree.circuits.simulation import MAX_QUBITS
from slackfree.circuits.subspace import Digit, Subspace, count_states, neighbour_pairs
from slackfree.encode import Qubo


@dataclass(frozen=True, eq=False)
class Ramp:
    """The warm start, and then in each layer `exp(-iγ qubo)` and a mixer whose ground state is that start.

    The groups are equalities, or single qubits. With single qubits alone, this is `Qaoa`.
    """

    qubo: Qubo
    tilts: Vector
    """The warm start is `RY(tilt)|0⟩` on each qubit, given the held rows."""
    angles: Matrix
    """A row `(γ, β)` for each layer."""
    groups: Groups

    @property
    def qubits(self) -> int:
        return len(self.tilts)

    @property
    def traits(self) -> Traits:
        return Traits(has_gates=True, needs_routing=True, groups=self.groups, warm=np.sin(self.tilts / 2) ** 2)

    def sample(self, shots: int, random: np.random.Generator) -> Bits:
        """Groups that no coupling joins are simulated apart."""
        linear, couplings = self.qubo.linear, (self.qubo.pairs + self.qubo.pairs.T).toarray()
        log_odds = np.log(Conserving(self.tilts[None], self.groups).engine.odds[0])
        bits = np.empty((shots, self.qubits), dtype=np.uint8)
        for subspace in self._subspaces():
            chances = subspace.chances(subspace.table(linear, couplings), log_odds, self.angles)
            bits[:, subspace.qubits] = subspace.points(random.choice(len(chances), shots, p=chances))
        return bits

    def _subspaces(self) -> Iterator[Subspace]:
        groups, terms = list(self.groups), self.qubo.pairs.tocoo()
        group_of = self.groups.group_of
        joins = sparse.coo_array((np.ones(terms.nnz), (group_of[terms.row], group_of[terms.col])), (len(groups),) * 2)
        count, labels = connected_components(joins, directed=False)
        for label in range(count):
            joined = [groups[index] for index in np.flatnonzero(labels == label)]
            if count_states(joined) > 1 << MAX_QUBITS:
                qubits = sum(len(members) for members, _, _ in joined)
                raise RunError(
                    f"This circuit entangles {qubits} qubits in more states than {MAX_QUBITS} free qubits have, which "
                    "is the most that can be simulated; try --qubits 18, or a QPU."
                )
            yield Subspace([Digit(*group) for group in joined], self.groups.flipped)

    def to_qiskit(self) -> Any:
        return self.gates.to_qiskit()

    @cached_property
    def gates(self) -> Gates:
        """Until the last gates, each qubit holds its literal."""
        start, builder, signs = Conserving(self.tilts[None], self.groups), Builder(self.qubits), self.groups.signs
        _, fields, couplings = self.qubo.ising()
        terms, loose = couplings.tocoo(), np.flatnonzero(~self.groups.bound).tolist()
        pairs = list(
            zip(terms.row.tolist(), terms.col.tolist(), terms.data * signs[terms.row] * signs[terms.col], strict=True)
        )
        start.prepare(builder)
        for gamma, beta in self.angles:
            # A turn about a qubit's own direction is an RY between two RZ, which join the phases on either side.
            shift = np.arctan2(np.sin(beta) * np.cos(self.tilts), np.cos(beta))
            turns = 2 * np.arcsin(np.sin(beta) * np.sin(self.tilts))
            for u, v, coupling in pairs:
                builder.add(ZZ, u, v, 2 * gamma * coupling)
            for qubit, turn in enumerate(2 * gamma * fields * signs - ~self.groups.bound * (shift + pi / 2)):
                builder.rz(qubit, turn)
            for qubit in loose:
                builder.ry(qubit, turns[qubit])
            for members, count, optional in self.groups:
                if count and not optional:
                    (_mix_one if count == 1 else _mix_pairs)(
                        builder, members.tolist(), start.engine.odds[0, members], beta
                    )
            for qubit in loose:
                builder.rz(qubit, pi / 2 - shift[qubit])
        for qubit in np.flatnonzero(self.groups.flipped).tolist():
            builder.ry(qubit, pi)
        return builder.build()


def _mix_one(builder: Builder, line: list[int], odds: Vector, beta: float) -> None:
    """`exp(2iβ |w⟩⟨w|)` for the one-hot state `w`: an XY mixer on all pairs, from gates along the line."""
    passes = 2 * np.arccos(np.sqrt(odds / np.cumsum(odds[::-1])[::-1]))
    for place in reversed(range(len(line) - 1)):
        builder.givens(line[place], line[place + 1], -passes[place])
    builder.rz(line[0], 2 * beta)
    for place in range(len(line) - 1):
        builder.givens(line[place], line[place + 1], passes[place])


def _mix_pairs(builder: Builder, line: list[int], odds: Vector, beta: float) -> None:
    """An XY mixer on each pair of neighbours. It turns the state orthogonal to their warm start by `-β`."""
    for place in neighbour_pairs(len(line)):
        u, v, tilt = line[place], line[place + 1], 2 * np.arctan(np.sqrt(odds[place + 1] / odds[place]))
        builder.cx(v, u)
        builder.ry(v, -tilt)
        builder.add(ZZ, u, v, beta / 2)
        builder.rz(u, -beta / 2)
        builder.rz(v, -beta / 2)
        builder.ry(v, tilt)
        builder.cx(v, u)
