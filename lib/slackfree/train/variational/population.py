"""Restarts of one ansatz that take their steps side by side, and the best circuit among them so far."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slackfree.basics import Bits, Matrix, Vector
from slackfree.circuits import Chain, Chains, Conserving, Conservings, Groups
from slackfree.encode import Energy
from slackfree.train.best_sample import BestSample
from slackfree.train.contract import Annealed, Task


@dataclass(frozen=True)
class Stepping:
    blocks: int = 2
    """Each circuit draws this many blocks of 64 shots in a step."""
    momentum: float = 0.5
    max_slope: float = 0.5
    """A rare flip near a pole has a huge score, which must not throw its qubit across the sphere."""
    inner_pace: float = 0.35
    """The inner layers move this much more slowly, since each of their angles disturbs three qubits."""
    judged_shots: int = 3
    """A circuit is ranked by the mean of so many of its best shots, since one may be luck."""


STEPPING = Stepping()


class Rank(NamedTuple):
    """Lower is better."""

    energy: float
    doubt: float
    """The share of its shots that fall short of its best."""


def independent_angles(chances: Matrix, depth: int) -> Matrix:
    """Coins with these chances of 1: the inner layers leave every qubit at 0, where CZ does nothing."""
    angles = np.zeros((*chances.shape[:-1], depth + 1, chances.shape[-1]))
    angles[..., -1, :] = 2 * np.arcsin(np.sqrt(chances))
    return angles


class Population:
    """Of conserving circuits over these groups, or else of chains."""

    def __init__(self, task: Task, seen: BestSample | None = None, groups: Groups | None = None) -> None:
        self.task, self.groups, self.random = task, groups, task.random()
        self.seen = seen or BestSample(task)
        self.depth = task.settings.depth if groups is None else 0
        inner_paces = np.full(self.depth, STEPPING.inner_pace / max(self.depth, 1))
        self.pace = np.append(inner_paces, 1.0)[:, None]
        self.best = independent_angles(task.warm, self.depth)
        self.best_rank = Rank(np.inf, 1.0)
        self.evaluations = 0
        self.annealing_evaluations, self.seen_by_annealing = 0, BestSample(task)
        self.curve: list[tuple[int, float]] = []

    @property
    def circuit(self) -> Chain | Conserving:
        return Chain(self.best, self.task.links) if self.groups is None else Conserving(self.best, self.groups)

    @property
    def annealed(self) -> Annealed | None:
        if not self.annealing_evaluations:
            return None
        return Annealed(self.annealing_evaluations, self.seen_by_annealing.point)

    def start(self, angles: Matrix, jitter: float) -> None:
        self.angles = angles + self.pace * self.random.normal(0, jitter, angles.shape)
        self.velocity = np.zeros_like(angles)

    def draw(self, angles: Matrix) -> Bits:
        """`(circuit, block, qubit, lane)`"""
        bits, _ = self._engine(angles).draw(STEPPING.blocks, self.random)
        return bits

    def step(self, evaluate: Callable[[Bits], Matrix], cvar: float, heat: float, rate: float) -> tuple[Bits, Matrix]:
        """One step down the CVaR of `E(x) + heat · log p(x)`, whose second term rewards entropy.

        The CVaR's gradient is the mean of `(loss - its quantile) ∇ log p` over the tail. In RY angles the
        Fisher metric of independent qubits is the identity, so the plain step is close to the natural one.
        """
        engine = self._engine(self.angles)
        bits, log_p = engine.draw(STEPPING.blocks, self.random)
        energies = evaluate(bits)
        self.evaluations += energies.size
        losses = energies + heat * log_p

        # A stable sort breaks ties alike on every processor.
        count = max(2, round(cvar * losses.shape[1]))
        picks = np.argsort(losses, axis=1, kind="stable")[:, :count]
        tail = losses[np.arange(len(losses))[:, None], picks]
        # The score has mean zero, so the plain expectation may use the baseline of least variance.
        baseline = tail.mean(axis=1, keepdims=True) if cvar == 1 else tail[:, -1:]
        weights = tail - baseline
        weights /= np.abs(weights).sum(axis=1, keepdims=True) + 1e-9 * self.task.unit

        gradient = engine.gradient(bits, picks, weights)
        self.velocity += (1 - STEPPING.momentum) * (gradient - self.velocity)
        slope = np.clip(self.velocity, -STEPPING.max_slope, STEPPING.max_slope)
        self.angles = self.angles - rate * self.pace * slope
        return bits, energies

    def judged(self, judge: Energy, bits: Bits) -> Matrix:
        """From `(circuit, block, qubit, lane)` to `(circuit, shot)`."""
        blocks = bits.reshape(-1, *bits.shape[2:])
        energies, values = judge.with_values(blocks)
        self.seen.sift(blocks, judge, energies, values)
        energies += judge.beyond_terms(blocks, circuits=len(bits))
        return energies.reshape(len(bits), -1)

    def record(self, energies: Matrix) -> None:
        """Add the restarts' mean CVaR to the curve."""
        count = max(1, round(self.task.cvar * energies.shape[1]))
        self.curve.append((self.evaluations, float(np.sort(energies, axis=1)[:, :count].mean())))

    def checkpoint(self, angles: Matrix, bits: Bits, judge: Energy) -> Vector:
        """Judge these circuits by their shots, and return the lowest energy of each."""
        energies = self.judged(judge, bits)
        self.evaluations += energies.size
        return self.keep(angles, energies)

    def keep(self, angles: Matrix, energies: Matrix) -> Vector:
        """Keep the circuit of the best rank, and return the lowest energy of each."""
        energies = np.sort(energies, axis=1)
        tails = energies[:, : STEPPING.judged_shots].mean(axis=1)
        doubts = (energies != energies[:, :1]).mean(axis=1)
        winner = np.lexsort((doubts, tails))[0]
        rank = Rank(tails[winner], doubts[winner])
        if rank < self.best_rank:
            self.best, self.best_rank = angles[winner], rank
        return energies[:, 0]

    def matches(self, energies: Vector) -> bool:
        """Whether the best circuit is as good as the lowest of these."""
        return bool(self.best_rank.energy <= energies.min() + self.task.tie)

    @property
    def has_answer(self) -> bool:
        """Whether any shot was feasible. A round's core may have no feasible point, and needs none."""
        return self.seen.point is not None or self.task.ranking is not None

    def agrees(self, energies: Vector, quorum: float) -> bool:
        """Whether this share of the restarts has reached the same lowest energy, each by itself."""
        hits = (energies <= energies.min() + self.task.tie).sum()
        return bool(hits >= max(2, quorum * len(energies))) and self.has_answer

    def _engine(self, angles: Matrix) -> Chains | Conservings:
        return Chains(angles, self.task.links) if self.groups is None else Conservings(angles, self.groups)
