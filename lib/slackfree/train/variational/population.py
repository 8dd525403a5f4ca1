"""Restarts of one ansatz that take their steps side by side, and the best circuit among them so far."""

from collections.abc import Callable

import numpy as np

from slackfree.basics import Bits, Matrix, Vector
from slackfree.circuits import Chain, Chains, Conserving, Conservings, Groups
from slackfree.encode import Energy, from_blocks
from slackfree.train.best_sample import Seen
from slackfree.train.contract import Task

BLOCKS = 2
"""Each circuit draws this many blocks of 64 shots in a step."""
MOMENTUM = 0.5
MAX_SLOPE = 0.5
"""A rare flip near a pole has a huge score, which must not throw its qubit across the sphere."""
INNER_PACE = 0.35
"""The inner layers move this much more slowly, since each of their angles disturbs three qubits."""


def independent_angles(chances: Matrix, depth: int) -> Matrix:
    """Coins with these chances of 1: the inner layers leave every qubit at 0, where CZ does nothing."""
    angles = np.zeros((*chances.shape[:-1], depth + 1, chances.shape[-1]))
    angles[..., -1, :] = 2 * np.arcsin(np.sqrt(chances))
    return angles


class Population:
    """Of conserving circuits over these groups, or else of chains."""

    def __init__(self, task: Task, seen: Seen, groups: Groups | None = None) -> None:
        self.depth = depth = task.settings.depth if groups is None else 0
        self.task, self.seen, self.groups, self.random = task, seen, groups, task.random()
        self.best, self.best_score = independent_angles(task.warm, depth), (np.inf, 0.0)
        self.pace = np.append(np.full(depth, INNER_PACE / max(depth, 1)), 1.0)[:, None]
        self.evaluations = 0
        self.curve: list[tuple[int, float]] = []

    @property
    def circuit(self) -> Chain | Conserving:
        return Chain(self.best, self.task.links) if self.groups is None else Conserving(self.best, self.groups)

    def engine(self, angles: Matrix) -> Chains | Conservings:
        return Chains(angles, self.task.links) if self.groups is None else Conservings(angles, self.groups)

    def start(self, angles: Matrix, jitter: float) -> None:
        self.angles = angles + self.pace * self.random.normal(0, jitter, angles.shape)
        self.velocity = np.zeros_like(angles)

    def step(self, evaluate: Callable[[Bits], Matrix], cvar: float, heat: float, rate: float) -> tuple[Bits, Matrix]:
        """One step down the CVaR of `E(x) + heat · log p(x)`, whose second term rewards entropy.

        The CVaR's gradient is the mean of `(loss - its quantile) ∇ log p` over the tail. In RY angles the
        Fisher metric of independent qubits is the identity, so the plain step is close to the natural one.
        """
        engine = self.engine(self.angles)
        bits, log_p = engine.draw(BLOCKS, self.random)
        energies = evaluate(bits)
        losses = energies + heat * log_p
        # A stable sort breaks ties alike on every processor.
        picks = np.argsort(losses, axis=1, kind="stable")[:, : max(2, round(cvar * losses.shape[1]))]
        tail = losses[np.arange(len(picks))[:, None], picks]
        # The score has mean zero, so the plain expectation may use the baseline of least variance.
        weights = tail - (tail.mean(axis=1, keepdims=True) if cvar == 1 else tail[:, -1:])
        weights /= np.abs(weights).sum(axis=1, keepdims=True) + 1e-9 * self.task.unit
        self.velocity += (1 - MOMENTUM) * (engine.gradient(bits, picks, weights) - self.velocity)
        self.angles = self.angles - rate * self.pace * np.clip(self.velocity, -MAX_SLOPE, MAX_SLOPE)
        self.evaluations += energies.size
        return bits, energies

    def judged(self, judge: Energy, bits: Bits) -> Matrix:
        """From `(circuit, block, qubit, lane)` to `(circuit, shot)`."""
        blocks = bits.reshape(-1, *bits.shape[2:])
        energies, values = judge.with_values(blocks)
        self.seen.sift(blocks, judge, energies, values)
        if benders := self.task.benders:
            energies += benders.costs(from_blocks(blocks), judged=len(bits))
        return energies.reshape(len(bits), -1)

    def record(self, energies: Matrix) -> None:
        count = max(1, round(self.task.cvar * energies.shape[1]))
        self.curve.append((self.evaluations, float(np.sort(energies, axis=1)[:, :count].mean())))

    def checkpoint(self, angles: Matrix, bits: Bits, judge: Energy) -> Vector:
        """Judge these circuits by their shots, and return the lowest energy of each."""
        energies = self.judged(judge, bits)
        self.evaluations += energies.size
        return self.keep(angles, energies)

    def keep(self, angles: Matrix, energies: Matrix) -> Vector:
        """Keep the circuit with the lowest CVaR of the judge's energies; at a tie, the one more sure of its best."""
        energies = np.sort(energies, axis=1)
        tails: Vector = energies[:, :3].mean(axis=1)
        doubts = -(energies == energies[:, :1]).mean(axis=1)
        winner = np.lexsort((doubts, tails))[0]
        if (tails[winner], doubts[winner]) < self.best_score:
            self.best, self.best_score = angles[winner], (tails[winner], doubts[winner])
        return energies[:, 0]
