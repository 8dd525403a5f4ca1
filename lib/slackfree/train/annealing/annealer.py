"""Training a product of groups: the conserving circuit, or the chain while its inner layers rest at zero."""

import numpy as np
from scipy import sparse
from scipy.special import logit

from slackfree.basics import Bits, Matrix, Vector
from slackfree.circuits import Conserving, Groups
from slackfree.encode import Energy, Phase, compressed
from slackfree.problems import Rows
from slackfree.train.annealing import kernels as field
from slackfree.train.annealing.feedback import Feedback
from slackfree.train.annealing.kernels import MAX_LOG_ODDS, WIDTH

SWEEPS = 16
"""Shots that each restart draws in a step. Each prices every qubit, and each price counts as an evaluation."""
CEILING = 10.0
"""At first a weight may rise until an average variable's excess costs this many times what any variable can earn."""
STRIDE = 8
"""Steps in one call of the kernel, unless subtour cuts must be added between them."""


def log_odds_of(chances: Vector) -> Vector:
    return np.asarray(logit(chances).clip(-MAX_LOG_ODDS, MAX_LOG_ODDS))


def _slopes(judge: Energy, rows: Rows) -> Matrix:
    """What the judge charges for each of these rows, above its limit and below. A row that it lacks is free."""
    probe, slopes = np.sin(np.arange(1, judge.qubits + 1) ** 2), judge.weights[:2, 0].T
    known = dict(zip((judge.model.rows.matrix @ probe + judge.model.rows.limits).tolist(), slopes, strict=True))
    return (
        np.array([known.get(key, (0.0, 0.0)) for key in (rows.matrix @ probe + rows.limits).tolist()]).reshape(-1, 2).T
    )


class Descent:
    """Restarts from the warm start. Each keeps its circuit from when its shots were at their best."""

    def __init__(self, feedback: Feedback, groups: Groups, random: np.random.Generator) -> None:
        self.task, self.feedback, self.groups, self.random = feedback.task, feedback, groups, random
        self.restarts, self.evaluations = len(feedback.boosts), 0
        self.curve: list[tuple[int, float]] = []
        batches, warm = -(-self.restarts // WIDTH), log_odds_of(self.task.warm)
        self.qubits = np.zeros((batches, field.COSTS + 1, len(warm), WIDTH))
        self.qubits[:, [field.LOG_ODDS, field.KEPT]] = (warm * groups.signs)[:, None]
        self.qubits[:, field.SHOT] = self._by_batch(
            Conserving.of(self.task.warm, groups).sample(self.restarts, random) ^ groups.flipped
        )
        self.lanes = np.zeros((batches, field.CHANCE + 1, WIDTH))
        self.lanes[:, [field.BEST, field.TOP]] = -np.inf
        # No one heat or pace of feedback suits every model, so the restarts spread evenly around the recipe's.
        spread = (0.5 + np.arange(self.restarts)[:, None] * [0.7549, 0.5698]) % 1 - 0.5
        self.lanes[:, [field.HEAT, field.GROWTH]] = self._by_batch(np.array([3.0, 5.0]) ** spread)
        self.states = random.integers(1, 2**63, (batches, WIDTH))
        self.ratios = np.zeros((np.diff(groups.starts).max() + 1, groups.counts.max() + 1, WIDTH))
        self.judge = self.task.judge or self.task.stiff
        self._read_model()

    @property
    def log_odds(self) -> Matrix:
        """`(restart, qubit)`, as they are now."""
        return self._by_restart(self.qubits[:, field.LOG_ODDS]) * self.groups.signs

    @property
    def kept(self) -> Matrix:
        """The log-odds that each restart has kept, best first."""
        ranks = np.lexsort((-self._by_restart(self.lanes)[:, field.RUN], self.energies))
        return np.asarray(self._by_restart(self.qubits[:, field.KEPT])[ranks] * self.groups.signs)

    @property
    def energies(self) -> Vector:
        """The lowest energy, by the judge, that each restart's shots have reached."""
        return -self._by_restart(self.lanes)[:, field.BEST]

    def anneal(self, phase: Phase, steps: int) -> None:
        """Cool once, from the recipe's first heat to its last."""
        task, feedback = self.task, self.feedback
        feeds = float(task.settings.uses_feedback)
        rates = (float(phase.rate), phase.growth * feeds, phase.decay * feeds, phase.price_rate * feeds)
        heats, stride = task.unit * np.geomspace(*phase.heat, steps * SWEEPS), SWEEPS * (1 if self.nodes else STRIDE)
        self.lanes[:, field.ROOM] = 1.0
        for first in range(0, len(heats), stride):
            self._sweep(heats[first : first + stride], rates)
            if self.nodes and feeds:
                split = self.qubits[:, field.SPLIT]
                if feedback.cut(self._shots(split)[self._by_restart(split)[:, 0] >= 0][:2]):
                    self._read_model()
        feedback.refresh()
        found = np.isfinite(self._by_restart(self.lanes)[:, field.TOP])
        feedback.seen.offer(self._shots(self.qubits[:, field.SEEN])[found])

    def _sweep(self, heats: Vector, rates: tuple[float, float, float, float]) -> None:
        feedback, qubits, rows = self.feedback, self.qubits, self.rows
        qubits[:, field.SPLIT], qubits[:, field.PLACED], qubits[:, field.GAINS] = -1, 0, self.profits[:, None]
        rows[:, field.RESIDUALS], self.lanes[:, field.VALUE] = -self.limits[:, None], self.constant
        # A fresh order in each sweep keeps a cold restart out of cycles.
        visits = self.random.permuted(np.tile(np.arange(len(self.groups.counts)), (len(heats), 1)), axis=1)
        model, graph = (self.columns, self.pairs, self.groups.shape, self.terms), (self.ends, np.arange(self.nodes))
        squared, tie = bool(feedback.base.squares.any()), self.task.tie
        join = self.judge.connectivity.weight if self.judge.connectivity else 0.0
        for b in range(len(qubits)):
            batch = qubits[b], rows[b], self.lanes[b], self.states[b]
            field.sweeps(*batch, model, graph, self.ratios, visits, heats, rates, squared, join, tie)
        feedback.boosts, feedback.shifts = (self._by_restart(rows[:, part]) for part in (field.BOOSTS, field.SHIFTS))
        self.evaluations += len(heats) * self.restarts * qubits.shape[2]
        self.curve.append((self.evaluations, float(feedback.base(self._shots(qubits[:, field.SHOT])).mean())))

    def _read_model(self) -> None:
        """The model and its weights, over the literals."""
        feedback, signs, flipped = self.feedback, self.groups.signs, self.groups.flipped.astype(np.uint8)
        model, joins = feedback.base.model, self.task.connectivity
        rows, couplings, profits = model.rows, model.pairs, model.profits
        columns = sparse.csc_array(rows.matrix)
        columns.data = columns.data * np.repeat(signs, np.diff(columns.indptr))
        if couplings.nnz:
            profits = profits + (couplings + couplings.T) @ flipped
            couplings = sparse.csr_array((couplings + couplings.T) * signs * signs[:, None])
        self.columns, self.pairs, self.profits = compressed(columns), compressed(couplings), profits * signs
        self.constant, self.limits = float(model.values(flipped[None])[0]), rows.limits - rows.matrix @ flipped
        # A residual is updated many times over, so unless it is a whole number it gets more room than one sum needs.
        room = 100 * rows.tolerance * (rows.steps < 1)
        ranges = [np.where(rows.equal, -room, -np.inf), room, *_slopes(self.judge, rows)]
        plain, more, units = feedback.slopes()
        strains = (
            (more[0] + more[2] * rows.mean_coefficients)
            * rows.mean_coefficients
            / (CEILING * model.stakes.max() or 1.0)
        )
        self.terms = np.ascontiguousarray(np.vstack([plain, more, units, *ranges, strains.clip(1e-12, 0.1)]).T)
        self.rows = np.zeros((len(self.qubits), field.SQUARE + 1, len(rows), WIDTH))
        self.rows[:, field.BOOSTS], self.rows[:, field.SHIFTS] = map(self._by_batch, (feedback.boosts, feedback.shifts))
        self.nodes = joins.nodes if joins else 0
        self.ends = np.column_stack([joins.ends, flipped]).astype(np.int64) if joins else np.empty((0, 3), np.int64)

    def _shots(self, literals: Matrix) -> Bits:
        return np.asarray((self._by_restart(literals) > 0) ^ self.groups.flipped, dtype=np.uint8)

    def _by_restart(self, batches: Matrix) -> Matrix:
        """From `(batch, item, lane)` to `(restart, item)`. Spare lanes are dropped unread."""
        return batches.transpose(0, 2, 1).reshape(len(batches) * WIDTH, -1)[: self.restarts]

    def _by_batch(self, restarts: Matrix | Bits) -> Matrix:
        batches = -(-self.restarts // WIDTH)
        padded = restarts[np.arange(batches * WIDTH) % self.restarts].astype(np.float64)
        return padded.reshape(batches, WIDTH, restarts.shape[1]).transpose(0, 2, 1)
