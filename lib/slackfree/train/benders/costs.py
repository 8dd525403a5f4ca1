"""The part of the energy that continuous variables add: the largest of the Benders cuts found so far."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from slackfree.basics import FREE, Bits, Fixing, Mask, Matrix, Settings, Vector
from slackfree.problems import Completer, Completion, Model, Problem, Rows, to_bits
from slackfree.train.benders.cut_pool import CutPool

ELITE = 64
"""A cut is in use while it is the largest at one of this many shots, spread over a batch's best quarter."""
PATIENCE = 24
"""The most shots that are completed in the batch of one step. A judge takes four times as many…"""
WORK = 50_000
"""…and fewer, where that many LPs would come to more coefficients than this."""
MAX_KNOWN = 2e7
"""The most numbers that the cuts of completed shots may take up."""


@dataclass(eq=False)
class _Batch:
    shots: Bits
    points: Matrix
    tops: Matrix
    faults: Mask


class Benders:
    """Over one core. The cuts never overstate a cost, so a batch's best shot is truly best once its own cut is in."""

    def __init__(self, completion: Completion, model: Model, fixing: Fixing) -> None:
        """`model` is the problem's, over the core."""
        self.model, self.fixing = model, fixing
        self.completer = Completer(completion.recourse) if completion.recourse else None
        size = completion.recourse.rows.matrix.nnz if completion.recourse else 0
        self.patience = int(np.clip(WORK / (size + 1), 3, PATIENCE))
        self.counted = np.append(completion.slope[fixing == FREE], completion.offset + completion.slope @ (fixing == 1))
        self.pool = CutPool(first := completion.cuts.over(fixing).pruned())
        self.rows = model.rows[model.rows.equal | (model.rows.highest > model.rows.limits)]
        """The model's rows, and then the feasibility cuts."""
        self.first_cut = self.handed_out = len(self.rows)
        self.known: dict[bytes, Matrix | None] = {}
        self.barrier = 1e3 * float(1 + abs(first.slopes).sum() + np.abs(first.offsets).sum() + model.stakes.sum())
        """What a judge charges for breaking a row."""
        self.best: Bits | None = None
        """The best shot that was found feasible. It is a control, and no cut or angle depends on it."""
        self.value = -np.inf

    def costs(self, shots: Bits, judged: int = 0, patience: int | None = None) -> Vector:
        """Each shot's excess over what the model counts for the continuous variables.

        A judge says among how many circuits the shots are shared. It gets the exact cost of the best shot of the most
        promising one, and a barrier on infeasible shots: on all of them, if its patience runs out.
        """
        batch = self._batch(shots)
        counted, faults = self.counted @ batch.points, batch.faults
        values = self.model.values(shots) + counted
        for _ in range(patience or self.patience * (4 if judged else 1)):
            hopes = np.where(faults, -np.inf, values - batch.tops.sum(axis=0))
            if not any(self._learn(batch, index) for index in _leaders(hopes.reshape(max(judged, 1), -1))):
                if hopes.max() > self.value:
                    self.best, self.value = shots[hopes.argmax()].copy(), float(hopes.max())
                break
        else:
            faults[:] = True
        if self.completer:
            elite = np.argsort(-hopes, kind="stable")[:: max(1, len(hopes) // (4 * ELITE))][:ELITE]
            self.pool.age(batch.points[:, elite], batch.tops[:, elite])
        if judged and faults.any():
            cuts = self.rows[np.arange(len(self.rows)) >= self.first_cut]
            counted[faults] -= self.barrier * (1 + cuts.violations(shots[faults]) @ (1 / cuts.mean_coefficients))
        return np.asarray(batch.tops.sum(axis=0) - counted)

    def separate(self, shots: Bits) -> Rows:
        """Add the cuts of each of these shots. Returns the feasibility cuts found since the last call."""
        batch = self._batch(shots)
        for index in range(len(shots)):
            self._learn(batch, index)
        fresh, self.handed_out = np.arange(len(self.rows)) >= self.handed_out, len(self.rows)
        return self.rows[fresh]

    def added_to(self, slices: Iterator[tuple[int, Vector]]) -> Iterator[tuple[int, Vector]]:
        """A spectrum, with these costs."""
        for start, energies in slices:
            shots = to_bits(start + np.arange(len(energies)), len(self.model.profits))
            yield start, energies + self.costs(shots, judged=1, patience=2 * len(shots))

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
            if len(self.known) * len(batch.tops) * len(batch.points) > MAX_KNOWN:
                self.known.clear()
            self.known[key] = self._cut(self.completer, batch, batch.shots[index])
        if (cuts := self.known[key]) is None:
            return True
        costs = cuts @ batch.points[:, index]
        missing = np.flatnonzero(costs > batch.tops[: len(cuts), index] + 1e-9 * (1 + np.abs(costs)))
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
        return np.asarray(self.priced * (self.pool.first(own) - own @ self.counted[:-1] - self.counted[-1]))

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
