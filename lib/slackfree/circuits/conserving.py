"""The conserving ansatz: rotations along a line that cannot change how many of a row's qubits are 1."""

from dataclasses import dataclass
from functools import cached_property
from math import pi
from typing import Any

import numpy as np

from slackfree.basics import Bits, Indices, Matrix, Vector
from slackfree.circuits import conserving_kernels
from slackfree.circuits.circuit import Traits
from slackfree.circuits.gates import CZ, Builder, Gates
from slackfree.circuits.groups import Groups
from slackfree.encode import LANES, from_blocks

COHERENT_COUNT = 6
"""Under noise, a row with more ones than this is simulated one rotation at a time."""


class Conservings:
    """Several circuits of one shape, simulated in one call: `angles` is `(circuit, 1, qubit)`."""

    def __init__(self, angles: Matrix, groups: Groups) -> None:
        self.tangents, self.groups = np.tan(angles[:, 0] / 2), groups
        self.odds = np.square(self.tangents).clip(1e-40, 1e40) ** groups.signs
        self.takes, means, self.log_z = conserving_kernels.tables(self.odds, groups.shape, groups.bond)
        self.means: Matrix = np.where(groups.flipped, 1 - means, means)

    def draw(self, blocks: int, random: np.random.Generator) -> tuple[Bits, Matrix]:
        """Exact shots `(circuit, block, qubit, lane)`, and their log probabilities `(circuit, shot)`."""
        groups, key = self.groups, int(random.integers(2**62))
        bits = np.empty((len(self.odds), blocks, self.odds.shape[1], LANES), dtype=np.uint8)
        log_p = np.repeat(-self.log_z[:, None], blocks * LANES, axis=1)
        conserving_kernels.sample(self.takes, np.log(self.odds), groups.shape, groups.flipped, key, bits, log_p)
        return bits, log_p

    def gradient(self, bits: Bits, picks: Indices, weights: Matrix) -> Matrix:
        """`Σ_k weights[k] ∇ log p(shot picks[k])` for each circuit. By the log-odds, that score is `x - E[x]`."""
        shots = bits[np.arange(len(bits))[:, None], picks // LANES, :, picks % LANES]
        scores = weights[:, None] @ shots - weights.sum(axis=1)[:, None, None] * self.means[:, None]
        return np.asarray(scores * (self.tangents + self.tangents / (self.tangents**2 + 1e-20))[:, None])


@dataclass(frozen=True, eq=False)
class Conserving:
    """One circuit. Its shots are those of one RY layer, given that they keep the held rows."""

    angles: Matrix
    """`(1, qubit)`: that layer. Every rotation follows from it."""
    groups: Groups

    @classmethod
    def of(cls, chances: Vector, groups: Groups) -> "Conserving":
        return cls(2 * np.arcsin(np.sqrt(chances))[None], groups)

    @property
    def qubits(self) -> int:
        return int(self.angles.shape[1])

    @property
    def traits(self) -> Traits:
        return Traits(has_gates=True, on_a_line=True, groups=self.groups)

    @cached_property
    def engine(self) -> Conservings:
        return Conservings(self.angles[None], self.groups)

    def sample(self, shots: int, random: np.random.Generator) -> Bits:
        return from_blocks(self.engine.draw(-(-shots // LANES), random)[0][0])[:shots]

    @cached_property
    def gates(self) -> Gates:
        builder = Builder(self.qubits)
        self.prepare(builder, last=True)
        return builder.build()

    def prepare(self, builder: Builder, last: bool = False) -> None:
        """The state of the literals, with positive amplitudes; or, if these gates are the `last`, of the qubits.

        The ones still owed stand together at the head of what is left of the line. Each qubit in turn keeps
        its 1, or lets the whole block move one place down (after Bärtschi and Eidenbenz, 2019).
        """
        for members, count, optional in self.groups:
            line, takes, first = members.tolist(), self.engine.takes[0, members], pi
            stepwise = last and count > COHERENT_COUNT
            if optional:
                # At most one: first whether there is a 1 at all, and then, given that, where it is.
                odds = self.engine.odds[0, members]
                tails = np.cumsum(odds[::-1])[::-1]
                first, takes = 2 * np.arctan(np.sqrt(tails[0])), (odds / tails)[:, None] * [0, 1]
            for qubit in line if count == 0 else line[:count]:
                builder.ry(qubit, first * (count > 0))
                builder.forget([qubit] * stepwise)
            for place, passes in enumerate(2 * np.arccos(np.sqrt(takes))):
                top = min(count, len(line) - 1 - place)
                for owed in range(top, 0, -1):
                    u, v, *ahead = line[place + owed - 1 : place + owed + 2]
                    if count - place <= owed < top:
                        _pass_or_follow(builder, u, v, ahead[0], passes[owed])
                        builder.forget(ahead * stepwise)
                    else:
                        builder.givens(u, v, pi if owed < count - place else passes[owed])
                    builder.forget([u, v] * stepwise)
                if last and self.groups.flipped[line[place]]:
                    builder.ry(line[place], pi)
                builder.forget([line[place]] * (last and len(line) > 1))

    def to_qiskit(self) -> Any:
        return self.gates.to_qiskit()


def _pass_or_follow(builder: Builder, u: int, v: int, ahead: int, turn: float) -> None:
    """From `|10⟩`, a Givens rotation by `turn`; but if the qubit `ahead` is 1, the block is moving, and this 1 follows.

    Between the CX gates, `u` says whether the two differ, and `v` turns by 0, `turn`, 2π or -π as `(u, ahead)`
    is 00, 10, 01 or 11. The last two signs make up for a fourth CZ that is left out.
    """
    same, differ, same_ahead, differ_ahead = 0.0, turn, 2 * pi, -pi
    builder.cx(v, u)
    builder.ry(v, (same + differ + same_ahead + differ_ahead) / 4)
    builder.add(CZ, u, v)
    builder.ry(v, (same - differ + same_ahead - differ_ahead) / 4)
    builder.add(CZ, ahead, v)
    builder.ry(v, (same - differ - same_ahead + differ_ahead) / 4)
    builder.add(CZ, u, v)
    builder.ry(v, (same + differ - same_ahead - differ_ahead) / 4)
    builder.cx(v, u)
