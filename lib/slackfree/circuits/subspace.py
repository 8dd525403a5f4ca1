"""The ramp's state, kept only on the points that its held rows allow. Each group is one digit of a state's index."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from math import comb, prod
from typing import Any

import numpy as np

from slackfree.basics import Bits, Indices, Mask, Matrix, Vector
from slackfree.circuits import subspace_kernels


def count_states(groups: Iterable[tuple[Indices, int, bool]]) -> int:
    return prod(comb(len(members), count) + optional for members, count, optional in groups)


def neighbour_pairs(size: int) -> list[int]:
    """The first place of each pair that an exactly-k mixer turns, in its order."""
    return [*range(0, size - 1, 2), *range(1, size - 1, 2)]


@dataclass(frozen=True, eq=False)
class Digit:
    """One group, with each setting of its literals."""

    members: Indices
    count: int
    optional: bool

    @cached_property
    def literals(self) -> Bits:
        """`(setting, member)`"""
        ones = np.array(list(combinations(range(len(self.members)), self.count)), dtype=np.int64)
        literals = np.zeros((len(ones), len(self.members)), dtype=np.uint8)
        np.put_along_axis(literals, ones, 1, axis=1)
        return np.vstack([np.zeros_like(literals[:1]), literals]) if self.optional else literals

    @cached_property
    def exchanges(self) -> list[tuple[Indices, Indices]]:
        """For each place, the settings with a 1 there and a 0 next, and those with the two exchanged.

        Exchanging neighbours keeps the order of the settings, so the two lists match entry for entry.
        """
        here, there = self.literals[:, :-1].T, self.literals[:, 1:].T
        return [(np.flatnonzero(a > b), np.flatnonzero(a < b)) for a, b in zip(here, there, strict=True)]

    def amplitudes(self, log_odds: Vector) -> Vector:
        """Of the warm start."""
        halves = self.literals @ log_odds[self.members] / 2
        amplitudes = np.exp(halves - halves.max())
        return np.asarray(amplitudes / np.linalg.norm(amplitudes), dtype=np.float32)


class Subspace:
    """Of these digits, which may be only some of a circuit's. The first is the most significant."""

    def __init__(self, digits: list[Digit], flipped: Mask) -> None:
        self.digits, self.flipped = digits, flipped
        self.qubits = np.concatenate([digit.members for digit in digits])
        self.shape = [len(digit.literals) for digit in digits]

    def points(self, states: Indices) -> Bits:
        """`(state, qubit)`, in the order of `qubits`."""
        literals = []
        for digit in reversed(self.digits):
            states, setting = np.divmod(states, len(digit.literals))
            literals.append(digit.literals[setting])
        return np.asarray(np.hstack(literals[::-1]) ^ self.flipped[self.qubits], dtype=np.uint8)

    def table(self, linear: Vector, couplings: Matrix) -> Vector:
        """`linear·x + xᵀ couplings x / 2` at every state, for symmetric couplings over all the circuit's qubits."""
        couplings = couplings[np.ix_(self.qubits, self.qubits)]
        # For each setting of the digits so far: its energy, and the field on each qubit that is still to come.
        energies, fields = np.zeros(1), linear[self.qubits][None]
        for digit in self.digits:
            size = len(digit.members)
            bits = (digit.literals ^ self.flipped[digit.members]).astype(np.float64)
            own = ((bits @ couplings[:size, :size]) * bits).sum(axis=1) / 2
            energies = (energies[:, None] + fields[:, :size] @ bits.T + own).ravel()
            fields = (fields[:, None, size:] + bits @ couplings[:size, size:]).reshape(len(energies), -1)
            couplings = couplings[size:, size:]
        return energies

    def chances(self, table: Vector, log_odds: Vector, angles: Matrix) -> Vector:
        """Of each state, after the warm start with these log-odds of the literals, and a layer for each `(γ, β)`."""
        warm = [digit.amplitudes(log_odds) for digit in self.digits]
        real: Vector = np.ones(1, dtype=warm[0].dtype)
        for amplitudes in warm:
            real = np.outer(real, amplitudes).ravel()
        state = np.stack([real, np.zeros_like(real)])

        # Without its mean, the phase keeps more of its digits in single precision.
        energies = (table - table @ real**2).astype(np.float32)
        for gamma, beta in angles.tolist():
            phases = np.float32(-gamma) * energies
            subspace_kernels.multiply(state, np.cos(phases), np.sin(phases))
            spare = np.empty_like(state)
            for digit, amplitudes in zip(self.digits, warm, strict=True):
                _mix(digit, amplitudes, log_odds[digit.members], beta, state, spare)
                state, spare = spare, state
        chances = np.square(state).sum(axis=0, dtype=np.float64)
        return np.asarray(chances / chances.sum())


def _mix(digit: Digit, warm: Vector, log_odds: Vector, beta: float, state: Any, mixed: Any) -> None:
    """Mix the leading digit. In `mixed` it is the last, so that the next one leads, and the loops stay long."""
    planes = state.reshape(2, len(warm), -1)
    if digit.count == 1:
        subspace_kernels.reflect(planes, warm, 2 * beta)
    elif digit.count:
        for place in neighbour_pairs(len(log_odds)):
            tilt = np.arctan(np.exp((log_odds[place + 1] - log_odds[place]) / 2))
            subspace_kernels.turn_pairs(planes, *digit.exchanges[place], tilt, beta)
    subspace_kernels.transpose(planes, mixed)
