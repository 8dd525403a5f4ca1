"""The part of the energy that continuous variables add: the largest of the Benders cuts found so far."""

from collections.abc import Iterator

import numpy as np

from slackfree.basics import FREE, Bits, Fixing, Mask, Matrix, Settings, Vector
from slackfree.problems import Completer, Completion, Model, Peaks, Problem, Rows, to_bits

MAX_TERMS = 120
"""Beyond this many optimality cuts from training, and a few for each block, those longest unused are dropped."""
ELITE = 64
"""A cut is in use while it is the largest at one of this many shots, spread over a batch's best quarter."""
PATIENCE = (3, 40)
"""The most LPs for the batch of one step, and for one that is judged."""


class Benders:
    """Over one core. The cuts never overstate a cost, so a batch's best shot is truly best once its own cut is in."""

    def __init__(self, completion: Completion, model: Model, fixing: Fixing, learns: bool = True) -> None:
        """`model` is the problem's, over the core. Unless it `learns`, it keeps to the cuts of the LP relaxation."""
        self.model, self.fixing = model, fixing
        self.completer = Completer(completion.recourse) if completion.recourse and learns else None
        self.slope, self.offset = completion.slope[fixing == FREE], completion.offset + completion.slope @ (fixing == 1)
        self.terms = completion.cuts.over(fixing).pruned()
        self.used, self.clock = np.full(len(self.terms), np.inf), 0
        self.rows = model.rows[model.rows.equal | (model.rows.highest > model.rows.limits)]
        """The model's rows, and then the feasibility cuts."""
        self.first_cut = self.handed_out = len(self.rows)
        self.known: dict[bytes, Peaks | None] = {}
        span = abs(self.terms.slopes).sum() + np.abs(self.terms.offsets).sum() + model.stakes.sum()
        self.barrier = 1e3 * (1 + float(span))
        """What a judge charges for breaking a row."""
        self.best: Bits | None = None
        """The best shot that was found feasible. It is a control, and no cut or angle depends on it."""
        self.value = -np.inf

    def costs(self, shots: Bits, judged: int = 0, patience: int | None = None) -> Vector:
        """Each shot's excess over what the model counts for the continuous variables.

        A judge says among how many circuits the shots are shared. It gets the exact cost of the best shot of the most
        promising one, and a barrier on infeasible shots: on all of them, if its patience runs out.
        """
        points, self.clock = np.ascontiguousarray(shots.T, dtype=np.float64).T, self.clock + 1
        tops, faults = self.terms.by_group(points), _breaks(self.rows, points)
        counted = points @ self.slope + self.offset
        values = self.model.values(shots) + counted
        for _ in range(patience or PATIENCE[judged > 0]):
            hopes = np.where(faults, -np.inf, values - tops.sum(axis=1))
            leaders = [index for index in _leaders(hopes.reshape(max(judged, 1), -1)) if not faults[index]]
            if not any(self._learn(shots[index], points, tops, faults, index) for index in leaders):
                if hopes.max() > self.value:
                    self.best, self.value = shots[hopes.argmax()].copy(), float(hopes.max())
                break
        else:
            faults[:] = True
        self._forget(points, tops, hopes)
        if judged and faults.any():
            cuts = self.rows[np.arange(len(self.rows)) >= self.first_cut]
            counted[faults] -= self.barrier * (1 + cuts.violations(shots[faults]) @ (1 / cuts.mean_coefficients))
        return np.asarray(tops.sum(axis=1) - counted)

    def separate(self, shots: Bits) -> Rows:
        """Add the cuts of each of these shots. Returns the feasibility cuts found since the last call."""
        points = shots.astype(np.float64)
        tops, faults = self.terms.by_group(points), _breaks(self.rows, points)
        for index, shot in enumerate(shots):
            if not faults[index]:
                self._learn(shot, points, tops, faults, index)
        fresh, self.handed_out = np.arange(len(self.rows)) >= self.handed_out, len(self.rows)
        return self.rows[fresh]

    def added_to(self, slices: Iterator[tuple[int, Vector]]) -> Iterator[tuple[int, Vector]]:
        """A spectrum, with these costs."""
        for start, energies in slices:
            shots = to_bits(start + np.arange(len(energies)), len(self.slope))
            yield start, energies + self.costs(shots, judged=1, patience=2 * len(shots))

    def best_with(self, shot: Bits | None) -> Bits | None:
        """The best shot that training saw, given a solver's own choice."""
        if shot is not None:
            self.costs(shot[None], judged=1)
        return self.best

    def _learn(self, shot: Bits, points: Matrix, tops: Matrix, faults: Mask, index: int) -> bool:
        """Whether the shot's LP shows a cut that is missing. `tops` and `faults` then take it in."""
        if self.completer is None:
            return False
        if (key := shot.tobytes()) not in self.known:
            self.known[key] = self._cut(self.completer, shot, points, faults)
        if (cuts := self.known[key]) is None:
            return True
        terms = cuts.terms(points)
        missing = terms[index] > tops[index, : len(cuts)] + 1e-9 * (1 + np.abs(terms[index]))
        if missing.any():
            tops[:, np.flatnonzero(missing)] = np.maximum(tops[:, : len(cuts)], terms)[:, missing]
            order = np.argsort(np.append(self.terms.groups, cuts.groups[missing]), kind="stable")
            self.terms += cuts[missing]
            self.used = np.append(self.used, np.full(missing.sum(), self.clock))[order]
        return bool(missing.any())

    def _cut(self, completer: Completer, shot: Bits, points: Matrix, faults: Mask) -> Peaks | None:
        """The shot's optimality cuts. If it has no completion, rows that it breaks are added instead."""
        whole = (self.fixing == 1).astype(np.uint8)
        whole[self.fixing == FREE] = shot
        completed = completer.complete(whole)
        if not completed.shortfall:
            return completer.recourse.optimality_cuts(completed.multipliers).over(self.fixing)
        rows = completer.recourse.feasibility_cuts(completed.multipliers, whole).restricted(self.fixing)
        if not rows.violations(shot[None]).any():
            # The violation is lost in rounding, so only this very shot is cut off.
            rows = Rows.at_most(2.0 * shot[None] - 1, np.array([shot.sum() - 1.0]))
        self.rows += rows
        faults |= _breaks(rows, points)
        return None

    def _forget(self, points: Matrix, tops: Matrix, hopes: Vector) -> None:
        most = MAX_TERMS + 4 * len(self.terms.starts)
        if (learnt := np.isfinite(self.used)).sum() <= most / 2:
            return
        elite = np.argsort(-hopes, kind="stable")[:: max(1, len(hopes) // (4 * ELITE))][:ELITE]
        active = (self.terms.terms(points[elite]) >= tops[elite][:, self.terms.groups] - 1e-9).any(axis=0)
        self.used[active & learnt] = self.clock
        if learnt.sum() > most:
            keep = np.sort(np.argsort(-self.used, kind="stable")[: (~learnt).sum() + round(0.8 * most)])
            self.terms, self.used = self.terms[keep], self.used[keep]


def _leaders(hopes: Matrix) -> list[int]:
    """The best shot of all, and that of the circuit whose three best shots are best, as circuits are ranked."""
    if len(hopes) == 1:
        return [int(hopes.argmax())]
    circuit = int(np.sort(hopes, axis=1)[:, -3:].sum(axis=1).argmax())
    return [int(hopes.argmax()), circuit * hopes.shape[1] + int(hopes[circuit].argmax())]


def _breaks(rows: Rows, points: Matrix) -> Mask:
    sums = rows.matrix @ points.T
    over, under = rows.limits + rows.tolerance, np.where(rows.equal, rows.limits - rows.tolerance, -np.inf)
    return np.asarray(((sums > over[:, None]) | (sums < under[:, None])).any(axis=0))


def benders_for(problem: Problem, fixing: Fixing, settings: Settings) -> Benders | None:
    """A baseline, or a QUBO without feedback, stays a QUBO."""
    if not problem.completion or settings.is_baseline or not (settings.uses_feedback or settings.encoding == "hinge"):
        return None
    return Benders(problem.completion, problem.model.restricted(fixing), fixing, settings.uses_feedback)
