"""What the continuous variables of a mixed model add to a setting of its bits."""

import threading
import time
from dataclasses import dataclass, replace
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from slackfree.basics import Bits, Mask, Vector, seconds_left, unlimited
from slackfree.problems.linear_program import GRACE, unit_of, units_of_largest
from slackfree.problems.mixed.completer import Completed, Completer
from slackfree.problems.mixed.piecewise_linear import PiecewiseLinear
from slackfree.problems.mixed.recourse import Recourse
from slackfree.problems.model import Rows

MAX_REMEMBERED = 500_000
# Each thread has its own warm LP and memory, and neither travels with a problem to another process.
_LOCAL = threading.local()


@dataclass(frozen=True, eq=False)
class Continuous:
    """They cost what `closed` does, with no LP, plus what `recourse` does. The LP's blocks are the first groups."""

    closed: PiecewiseLinear
    recourse: Recourse | None

    @cached_property
    def unit(self) -> float:
        """What their costs are divided by for HiGHS, which is 1 if they are ordinary."""
        costs = [self.closed.slopes.data]
        if recourse := self.recourse:
            costs += [recourse.costs, np.empty(0) if recourse.curvature is None else recourse.curvature.diagonal()]
        return unit_of(np.concatenate(costs))

    @property
    def is_curved(self) -> bool:
        return self.recourse is not None and self.recourse.curvature is not None

    def by_cuts(self, cuts: PiecewiseLinear) -> "Continuous":
        """For an LP, which knows a curved cost only by these cuts. They include the closed forms."""
        if self.recourse is None or not self.is_curved:
            return Continuous(self.closed, self.recourse)
        return Continuous(cuts, replace(self.recourse, costs=0 * self.recourse.costs, curvature=None))

    def columns(self, between: int = 0) -> tuple[Vector, Rows, Vector, Vector]:
        """The costs, rows and bounds of explicit columns, which follow the bits and `between` others."""
        closed, part, bits = self.closed, self.recourse, self.closed.slopes.shape[1]
        part = part or Recourse(Rows.at_most(sparse.csr_array((0, bits)), np.empty(0)), *np.empty((3, 0)))
        count, matrix = len(closed.starts), part.rows.matrix
        groups = np.unique(closed.groups, return_inverse=True)[1]
        tops = sparse.eye_array(count, format="csr")[groups]

        # Each group's column counts in its own unit, so that a heavy one does not shrink the others' rows.
        terms, largest = closed.slopes.tocoo(), np.zeros(count)
        np.maximum.at(largest, groups[terms.row], np.abs(terms.data))
        units = units_of_largest(largest)
        slopes = sparse.diags_array(1 / units[groups]) @ closed.slopes

        gap = sparse.csr_array((len(part.rows), between))
        wide = sparse.block_array([[matrix[:, :bits], gap, matrix[:, bits:], None], [slopes, None, None, -tops]])
        limits = np.append(part.rows.limits, -closed.offsets / units[groups])
        rows = Rows(wide.tocsr(), limits, np.pad(part.rows.equal, (0, len(closed))))
        free = np.full(count, np.inf)
        return np.append(part.costs, units), rows, np.append(part.lower, -free), np.append(part.upper, free)


@dataclass(frozen=True, eq=False)
class Completion(Continuous):
    """The problem's model already counts `slope·x + offset`, which is never more than the cost."""

    slope: Vector
    offset: float
    cuts: PiecewiseLinear
    """The closed forms, and the optimality cuts of the LP relaxation."""
    certified: bool = True
    """False if the time ran out in that LP. The count may then be too much, so the model gives no bound."""

    def costs(self, shots: Bits) -> Vector:
        """Infinite where a shot has no completion, or the time ran out before one was found."""
        costs = self.closed(shots)
        return costs + self._memory.costs(shots) if self.recourse else costs

    def assess(self, shots: Bits, sound: Mask) -> tuple[Vector, Vector]:
        """For programs of earlier releases: each shot's cost beyond the model's count, and its shortfall.

        The cuts give the cost of a shot that has no completion, or is not `sound`, that is, breaks the model's rows.
        """
        costs, shortfalls = self.cuts(shots), np.zeros(len(shots))
        for index in np.flatnonzero(sound) if self.recourse else ():
            completed = self._memory.completer.complete(shots[index])
            shortfalls[index] = completed.shortfall
            if np.isfinite(completed.cost):
                costs[index] = completed.cost + self.closed(shots[[index]])[0]
        return costs - shots @ self.slope - self.offset, shortfalls

    def values_at(self, shot: Bits) -> Vector | None:
        """Of the LP's variables, if the shot has a completion."""
        return self._memory.values_at(shot)

    @property
    def was_cut_short(self) -> bool:
        """Whether the time ran out in this thread's last completion."""
        return self.recourse is not None and self._memory.completer.was_cut_short

    @property
    def _memory(self) -> "_Memory":
        assert self.recourse is not None
        memories: WeakKeyDictionary[Completion, _Memory] = vars(_LOCAL).setdefault("memories", WeakKeyDictionary())
        if self not in memories or len(memories[self].known) > MAX_REMEMBERED:
            memories[self] = _Memory(self.recourse)
        return memories[self]


class _Memory:
    """A warm LP, which is solved once for each distinct shot."""

    def __init__(self, recourse: Recourse) -> None:
        self.completer = Completer(recourse)
        self.known: dict[bytes, float] = {}
        self.slow: dict[bytes, Vector] = {}
        """The values that took long to find, since there may be no time to find them again."""

    def costs(self, shots: Bits) -> Vector:
        keys = _keys(shots)
        # In sorted order neighbours differ in few bits, so the last basis is nearly right.
        for key, shot in sorted(dict(zip(keys, shots, strict=True)).items()):
            if key not in self.known:
                self._complete(self.completer, shot)
        return np.array([self.known.get(key, np.inf) for key in keys])

    def values_at(self, shot: Bits) -> Vector | None:
        if self.costs(shot[None])[0] == np.inf:
            return None
        (key,) = _keys(shot[None])
        if key in self.slow:
            return self.slow[key]
        # A new LP gives the same values for the same bits, whatever was solved before.
        completed = self._complete(Completer(self.completer.recourse), shot)
        if completed.shortfall:
            with unlimited():
                completed = self.completer.complete(shot)
            self.slow[key] = completed.values
        return completed.values

    def _complete(self, completer: Completer, shot: Bits) -> Completed:
        started, (key,) = time.monotonic(), _keys(shot[None])
        completed = completer.complete(shot)
        if not completer.was_cut_short:
            self.known.setdefault(key, completed.cost)
        if not completed.shortfall and time.monotonic() - started > GRACE and seconds_left() < np.inf:
            self.slow[key] = completed.values
        return completed


def _keys(shots: Bits) -> list[bytes]:
    return [key.tobytes() for key in np.packbits(shots, axis=1)]
