"""The part of the energy that continuous variables add: the largest of the Benders cuts found so far."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slackfree.basics import FREE, Bits, Fixing, Mask, Matrix, Settings, Vector, time_is_up
from slackfree.problems import Completer, Completion, Model, Problem, Rows
from slackfree.train.benders.cut_pool import CutPool


@dataclass(frozen=True)
class Effort:
    """How many LPs a batch of shots may take."""

    completions: tuple[int, int] = (3, 24)
    """The fewest and the most for one step of training…"""
    coefficients: int = 50_000
    """…which between those limits come to this many coefficients."""
    judging: int = 4
    """A judge takes this many times as many."""
    remembered: float = 2e7
    """The most numbers that the cuts of completed shots may take up."""


EFFORT = Effort()
ELITE = 64
"""A cut is in use while it is the largest at one of this many shots, spread over a batch's best quarter."""
BARRIER = 1e3
"""A judge charges this many times all that is at stake for breaking a row."""


@dataclass(eq=False)
class _Batch:
    shots: Bits
    points: Matrix
    """The shots as columns, each with a last coordinate of one."""
    tops: Matrix
    """The largest cut of each `(block of the LP, shot)`."""
    faults: Mask
    """Shots that are known to be infeasible."""


class Benders:
    """Over one core. The cuts never overstate a cost, so a batch's best shot is truly best once its own cut is in."""

    def __init__(self, completion: Completion, model: Model, fixing: Fixing) -> None:
        """`model` is the problem's, over the core."""
        self.completion, self.model, self.fixing = completion, model, fixing
        size = completion.recourse.rows.matrix.nnz if completion.recourse else 0
        self.patience = int(np.clip(EFFORT.coefficients / (size + 1), *EFFORT.completions))
        self.counted = np.append(completion.slope[fixing == FREE], completion.offset + completion.slope @ (fixing == 1))
        """The linear term that the model already counts, with its offset last."""
        first = completion.cuts.over(fixing).pruned()
        self.pool = CutPool(first)
        self.rows = model.rows[model.rows.breakable]
        """The model's rows, and then the feasibility cuts."""
        self.first_cut = self.handed_out = len(self.rows)
        self.known: dict[bytes, Matrix | None] = {}
        self.barrier = BARRIER * float(
            completion.unit + abs(first.slopes).sum() + np.abs(first.offsets).sum() + model.stakes.sum()
        )
        self.best: Bits | None = None
        """The best shot that was found feasible. It is a control, and no cut or angle depends on it."""
        self.value = -np.inf

    @cached_property
    def completer(self) -> Completer | None:
        return Completer(self.completion.recourse) if self.completion.recourse else None

    def costs(self, shots: Bits, judged: int = 0, patience: int | None = None) -> Vector:
        """Each shot's excess over what the model counts for the continuous variables.

        A judge says among how many circuits the shots are shared. It gets the exact cost of the best shot of the most
        promising one, and a barrier on infeasible shots: on all of them, if its patience runs out.
        """
        batch = self._batch(shots)
        counted = self.counted @ batch.points
        if patience is None:
            patience = EFFORT.judging * self.patience if judged else self.patience
        hopes = self._complete_leaders(batch, self.model.values(shots) + counted, max(judged, 1), patience)

        if self.completer:
            stride = max(1, len(hopes) // (4 * ELITE))
            elite = np.argsort(-hopes, kind="stable")[::stride][:ELITE]
            self.pool.age(batch.points[:, elite], batch.tops[:, elite])
        if judged and batch.faults.any():
            cuts = self.rows[np.arange(len(self.rows)) >= self.first_cut]
            violations = cuts.violations(shots[batch.faults]) @ (1 / cuts.mean_coefficients)
            counted[batch.faults] -= self.barrier * (1 + violations)
        return np.asarray(batch.tops.sum(axis=0) - counted)

    def _complete_leaders(self, batch: _Batch, profits: Vector, circuits: int, patience: int) -> Vector:
        """Until the most promising shots show no missing cut. Returns the most that each shot may be worth."""
        for _ in range(patience):
            hopes = np.where(batch.faults, -np.inf, profits - batch.tops.sum(axis=0))
            learnt = any(self._learn(batch, index) for index in _leaders(hopes.reshape(circuits, -1)))
            if not learnt:
                if hopes.max() > self.value:
                    self.best, self.value = batch.shots[hopes.argmax()].copy(), float(hopes.max())
                return hopes
            if time_is_up():
                return hopes
        batch.faults[:] = True
        return hopes

    def separate(self, shots: Bits) -> Rows:
        """Add the cuts of each of these shots. Returns the feasibility cuts found since the last call."""
        batch = self._batch(shots)
        for index in range(len(shots)):
            self._learn(batch, index)
        fresh = np.arange(len(self.rows)) >= self.handed_out
        self.handed_out = len(self.rows)
        return self.rows[fresh]

    def best_with(self, shot: Bits | None) -> Bits | None:
        """The best shot that training saw, given a solver's own choice."""
        if shot is not None:
            self.costs(shot[None], judged=1)
        return self.best

    def _batch(self, shots: Bits) -> _Batch:
        points = np.ones((shots.shape[1] + 1, len(shots)))
        points[:-1] = shots.T
        return _Batch(shots, points, self.pool.tops(points), _breaks(self.rows, points[:-1]))

    def _learn(self, batch: _Batch, index: int) -> bool:
        """Whether this shot's LP shows a cut that is missing. The batch then takes it in."""
        if self.completer is None or batch.faults[index]:
            return False
        if (key := batch.shots[index].tobytes()) not in self.known:
            if len(self.known) * len(batch.tops) * len(batch.points) > EFFORT.remembered:
                self.known.clear()
            self.known[key] = self._cut(self.completer, batch, batch.shots[index])
        if (cuts := self.known[key]) is None:
            return True
        costs = cuts @ batch.points[:, index]
        missing = np.flatnonzero(costs > batch.tops[: len(cuts), index] + 1e-9 * (self.completion.unit + np.abs(costs)))
        if len(missing):
            batch.tops[missing] = np.maximum(batch.tops[missing], cuts[missing] @ batch.points)
            self.pool.add(cuts[missing], missing)
        return bool(len(missing))

    def _cut(self, completer: Completer, batch: _Batch, shot: Bits) -> Matrix | None:
        """The shot's optimality cut for each block. If it has no completion, rows that it breaks are added instead."""
        whole = (self.fixing == 1).astype(np.uint8)
        whole[self.fixing == FREE] = shot
        completed = completer.complete(whole)
        if not completed.shortfall:
            return completer.recourse.cuts_over(self.fixing, completed.multipliers)
        rows = completer.recourse.feasibility_cuts(completed.multipliers, whole).restricted(self.fixing)
        if not rows.violations(shot[None]).any():
            # The violation is lost in rounding, so only this very shot is cut off.
            rows = Rows.excluding(shot)
        self.rows += rows
        batch.faults |= _breaks(rows, batch.points[:-1])
        return None


class Onlooker(Benders):
    """Without feedback an energy takes in no new cut, but the best shot that training saw must still be found.

    The energy has the cuts of the LP relaxation if it is `priced`, and otherwise stays a QUBO.
    """

    def __init__(self, completion: Completion, model: Model, fixing: Fixing, priced: bool) -> None:
        super().__init__(completion, model, fixing)
        self.priced = priced

    def costs(self, shots: Bits, judged: int = 0, patience: int | None = None) -> Vector:
        # The slack baseline's own bits come last.
        own = shots[:, : len(self.model.profits)]
        super().costs(own, patience=patience)
        if not self.priced:
            return np.zeros(len(shots))
        return np.asarray(self.pool.first(own) - own @ self.counted[:-1] - self.counted[-1])

    def separate(self, shots: Bits) -> Rows:
        return self.rows[np.zeros(len(self.rows), dtype=bool)]


def _leaders(hopes: Matrix) -> Iterator[int]:
    """The best shot of all, and that of the circuit whose three best shots are best, as circuits are ranked."""
    yield int(hopes.argmax())
    if len(hopes) > 1:
        circuit = int(np.sort(hopes, axis=1)[:, -3:].sum(axis=1).argmax())
        yield circuit * hopes.shape[1] + int(hopes[circuit].argmax())


def _breaks(rows: Rows, points: Matrix) -> Mask:
    sums = rows.matrix @ points
    over, under = rows.limits + rows.tolerance, np.where(rows.equal, rows.limits - rows.tolerance, -np.inf)
    return np.asarray(((sums > over[:, None]) | (sums < under[:, None])).any(axis=0))


def benders_for(problem: Problem, fixing: Fixing, settings: Settings) -> Benders | None:
    if not problem.completion:
        return None
    given = problem.completion, problem.model.restricted(fixing), fixing
    if settings.uses_feedback and not settings.is_baseline:
        return Benders(*given)
    return Onlooker(*given, priced=settings.encoding == "hinge" and not settings.is_baseline)
