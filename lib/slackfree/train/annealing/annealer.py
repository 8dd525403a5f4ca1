"""The one annealer. It serves `--solver anneal`, the first phase of `vqe`, and the search for a reference."""

from dataclasses import dataclass
from math import ceil

import numpy as np
from scipy import sparse
from scipy.special import logit

from slackfree.basics import Bits, Matrix, Vector, time_is_up
from slackfree.circuits import Conserving, Groups
from slackfree.encode import Energy, Phase, compressed
from slackfree.problems import Rows
from slackfree.problems.connectivity import NONE
from slackfree.train.annealing import kernels
from slackfree.train.annealing.feedback import Feedback

SWEEPS = 16
"""In one step. A sweep prices every qubit, and each price counts as an evaluation."""
STRIDE = 8
"""Steps in one call of the kernel, unless subtour cuts must be added between them."""
CUTS_A_STEP = 2
"""So many restarts' subtours are cut off after a step."""


@dataclass(frozen=True)
class Tuning:
    """How the restarts behave. The defaults are those of `vqe`'s first phase."""

    spread: tuple[float, float] = (3.0, 5.0)
    """No one heat or pace of feedback suits every model, so the restarts spread evenly around the phase's. These are
    the ratios of the highest heat to the lowest, and of the fastest pace to the slowest."""
    log_odds: float = 10.0
    """The largest. So an angle stays off the poles, at the price of a wrong flip in 22,000."""
    shuffled: bool = True
    """A fresh order in each sweep keeps a cold restart out of cycles. On a large model a fixed one is far quicker."""
    width: int = 16
    """Restarts that the kernel takes side by side."""


@dataclass(frozen=True)
class Ceiling:
    """How high a boost may go before all of its restart's are relieved."""

    earnings: float = 10.0
    """Until an average variable's excess costs this many times what any variable can earn…"""
    boosts: tuple[float, float] = (10.0, 1e12)
    """…within these limits."""


FOR_ANGLES, CEILING = Tuning(), Ceiling()
FROZEN = 40.0
"""Log-odds at which a flip never happens."""
R2 = (0.7549, 0.5698)
"""Of the R2 sequence, which fills a square evenly for any number of restarts."""


class Annealer:
    """Restarts from the warm start, with the feedback's weights. Each keeps the best shot that it has visited."""

    def __init__(
        self, feedback: Feedback, groups: Groups, random: np.random.Generator, tuning: Tuning = FOR_ANGLES
    ) -> None:
        self.task, self.feedback, self.groups, self.random = feedback.task, feedback, groups, random
        self.judge = self.task.judge or self.task.stiff
        self.tuning, self.width = tuning, tuning.width
        self.restarts = len(feedback.boosts)
        self.batches = ceil(self.restarts / self.width)
        self.evaluations = 0
        self.curve: list[tuple[int, float]] = []

        warm = self.task.warm
        literals = Conserving.of(warm, groups).sample(self.restarts, random) ^ groups.flipped
        log_odds = logit(warm).clip(-tuning.log_odds, tuning.log_odds) * groups.signs
        self.qubits = np.zeros((self.batches, kernels.COSTS + 1, len(warm), self.width))
        self.qubits[:, [kernels.LOG_ODDS, kernels.KEPT]] = log_odds[:, None]
        self.qubits[:, kernels.SHOT] = self.qubits[:, kernels.BEST_SHOT] = self._by_batch(literals)

        places = (0.5 + np.arange(self.restarts)[:, None] * R2) % 1 - 0.5
        self.lanes = np.zeros((self.batches, kernels.CHANCE + 1, self.width))
        self.lanes[:, [kernels.BEST, kernels.TOP]] = -np.inf
        self.lanes[:, [kernels.HEAT, kernels.GROWTH]] = self._by_batch(np.array(tuning.spread) ** places)
        self.lanes[:, kernels.ROOM] = 1.0

        self.states = random.integers(1, 2**63, (self.batches, self.width))
        self.ratios = np.zeros((np.diff(groups.starts).max() + 1, groups.counts.max() + 1, self.width))
        self._read_objective()
        self._read_rows()

    @property
    def shots(self) -> Bits:
        """`(restart, qubit)`, as they are now."""
        return self._shots(self.qubits[:, kernels.SHOT])

    @property
    def best_shots(self) -> Bits:
        return self._shots(self.qubits[:, kernels.BEST_SHOT])

    @property
    def feasible_shots(self) -> Bits:
        """The best of each restart that has visited one."""
        found = np.isfinite(self._by_restart(self.lanes)[:, kernels.TOP])
        return np.asarray(self._shots(self.qubits[:, kernels.SEEN])[found])

    @property
    def energies(self) -> Vector:
        """Of the best shots, by the judge's terms."""
        return -self._by_restart(self.lanes)[:, kernels.BEST]

    @property
    def log_odds(self) -> Matrix:
        """`(restart, qubit)`, as they are now."""
        return self._by_restart(self.qubits[:, kernels.LOG_ODDS]) * self.groups.signs

    @property
    def kept(self) -> Matrix:
        """The log-odds that drew the best shots, best first."""
        ranks = np.lexsort((-self._by_restart(self.lanes)[:, kernels.RUN], self.energies))
        return np.asarray(self._by_restart(self.qubits[:, kernels.KEPT])[ranks] * self.groups.signs)

    def anneal(self, phase: Phase, steps: int) -> None:
        """Cool once, from the phase's first heat to its last."""
        heats = np.geomspace(*phase.heat, steps * SWEEPS)
        stride = SWEEPS if self.nodes else SWEEPS * STRIDE
        self.lanes[:, kernels.ROOM] = 1.0
        for first in range(0, len(heats), stride):
            self.sweep(phase, heats[first : first + stride])
            if self.nodes and self.task.settings.uses_feedback:
                self._cut_subtours()
            self.curve.append((self.evaluations, float(self.feedback.base.explicit(self.shots).mean())))
            if time_is_up():
                break
        self.feedback.refresh()
        self.feedback.seen.offer(self.feasible_shots)

    def sweep(self, phase: Phase, heats: Vector) -> None:
        """Once at each of these heats, which are in the task's units."""
        task, feedback, qubits, rows = self.task, self.feedback, self.qubits, self.rows
        # The kernel starts from the all-zero shot each time, so that rounding cannot build up.
        qubits[:, kernels.SPLIT] = -1
        qubits[:, kernels.PLACED] = 0
        qubits[:, kernels.GAINS] = self.profits[:, None]
        rows[:, kernels.RESIDUALS] = -self.limits[:, None]
        self.lanes[:, kernels.VALUE] = self.constant

        visits = np.tile(np.arange(len(self.groups.counts)), (len(heats), 1))
        if self.tuning.shuffled:
            visits = self.random.permuted(visits, axis=1)
        model = (self.columns, self.pairs, self.groups.shape, self.terms)
        graph = self.graph, self.groups.flipped.astype(np.float64)
        rates = (float(phase.rate), 0.0, 0.0, 0.0)
        if task.settings.uses_feedback:
            rates = (float(phase.rate), float(phase.growth), float(phase.decay), float(phase.price_rate))
        squared = bool(feedback.base.squares.any())
        join = self.judge.connectivity.weight if self.judge.connectivity else 0.0
        heats, limit = task.unit * heats, self.tuning.log_odds
        for batch in zip(qubits, rows, self.lanes, self.states, strict=True):
            kernels.sweeps(*batch, model, *graph, self.ratios, visits, heats, rates, limit, squared, join, task.tie)

        feedback.boosts = self._by_restart(rows[:, kernels.BOOSTS])
        feedback.shifts = self._by_restart(rows[:, kernels.SHIFTS])
        self.evaluations += len(heats) * self.restarts * task.energy.qubits

    def take_in_cuts(self, shots: Bits) -> None:
        """Add the rows that the energy itself finds missing at these shots."""
        if self.feedback.cut_by_energy(shots):
            self._read_rows()

    def _cut_subtours(self) -> None:
        split = self.qubits[:, kernels.SPLIT]
        fell_apart = self._by_restart(split)[:, 0] >= 0
        if self.feedback.cut(self._shots(split)[fell_apart][:CUTS_A_STEP]):
            self._read_rows()

    def _read_objective(self) -> None:
        """Over the literals."""
        model, signs, flipped = self.feedback.base.model, self.groups.signs, self.groups.flipped.astype(np.uint8)
        profits, couplings = model.profits, model.pairs
        if couplings.nnz:
            couplings = couplings + couplings.T
            profits = profits + couplings @ flipped
            couplings = sparse.csr_array(couplings * signs * signs[:, None])
        self.profits, self.pairs = profits * signs, compressed(couplings)
        self.constant = float(model.values(flipped[None])[0])

        joins = self.task.connectivity or NONE
        self.nodes, self.graph = joins.nodes, joins.graph

    def _read_rows(self) -> None:
        """Over the literals, with the weights that feedback has reached."""
        feedback, model = self.feedback, self.feedback.base.model
        rows = model.rows
        columns = sparse.csc_array(rows.matrix)
        columns.data = columns.data * np.repeat(self.groups.signs, np.diff(columns.indptr))
        self.columns = compressed(columns)
        self.limits = rows.limits - rows.matrix @ self.groups.flipped.astype(np.uint8)

        # A residual is updated many times over, so unless it is a whole number it gets more room than one sum needs.
        highest = np.where(rows.steps < 1, 100 * rows.tolerance, 0.0)
        lowest = np.where(rows.equal, -highest, -np.inf)
        unboosted, per_boost, price_units = feedback.slopes()
        excess_cost = (per_boost[0] + per_boost[2] * rows.mean_coefficients) * rows.mean_coefficients
        strains = excess_cost / (CEILING.earnings * model.stakes.max() or 1.0)
        strains = strains.clip(1 / CEILING.boosts[1], 1 / CEILING.boosts[0])
        terms = [unboosted, per_boost, price_units, lowest, highest, _slopes(self.judge, rows), strains]
        self.terms = np.ascontiguousarray(np.vstack(terms).T)

        self.rows = np.zeros((self.batches, kernels.SQUARE + 1, len(rows), self.width))
        self.rows[:, kernels.BOOSTS] = self._by_batch(feedback.boosts)
        self.rows[:, kernels.SHIFTS] = self._by_batch(feedback.shifts)

    def _shots(self, literals: Matrix) -> Bits:
        return np.asarray((self._by_restart(literals) > 0) ^ self.groups.flipped, dtype=np.uint8)

    def _by_restart(self, batches: Matrix) -> Matrix:
        """From `(batch, item, lane)` to `(restart, item)`. Spare lanes are dropped unread."""
        return batches.transpose(0, 2, 1).reshape(len(batches) * self.width, -1)[: self.restarts]

    def _by_batch(self, restarts: Matrix | Bits) -> Matrix:
        padded = restarts[np.arange(self.batches * self.width) % self.restarts].astype(np.float64)
        return padded.reshape(self.batches, self.width, restarts.shape[1]).transpose(0, 2, 1)


def _slopes(judge: Energy, rows: Rows) -> Matrix:
    """What the judge charges for each of these rows, above its limit and below. A row that it lacks is free."""
    # The two list their rows differently, so a row is known by its product with an irregular vector.
    probe = np.sin(np.arange(1, judge.qubits + 1) ** 2)

    def keys(some: Rows) -> list[float]:
        return list((some.matrix @ probe + some.limits).tolist())

    known = dict(zip(keys(judge.model.rows), judge.weights[:2, 0].T, strict=True))
    return np.array([known.get(key, (0.0, 0.0)) for key in keys(rows)]).reshape(-1, 2).T
