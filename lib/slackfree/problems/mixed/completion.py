"""What the continuous variables of a mixed model add to a setting of its bits."""

import threading
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from slackfree.basics import Bits, Mask, Matrix, Vector
from slackfree.problems.linear_program import unit_of
from slackfree.problems.mixed.piecewise_linear import PiecewiseLinear
from slackfree.problems.mixed.recourse import Completer, Recourse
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
        """The size of their costs, if that is not ordinary."""
        return unit_of(np.append(self.closed.slopes.data, self.recourse.costs if self.recourse else []))

    def columns(self, between: int = 0) -> tuple[Vector, Rows, Vector, Vector]:
        """The costs, rows and bounds of explicit columns, which follow the bits and `between` others."""
        closed, part, bits = self.closed, self.recourse, self.closed.slopes.shape[1]
        part = part or Recourse(Rows.at_most(sparse.csr_array((0, bits)), np.empty(0)), *np.empty((3, 0)))
        count, matrix = len(closed.starts), part.rows.matrix
        tops = sparse.eye_array(count, format="csr")[np.unique(closed.groups, return_inverse=True)[1]]
        gap = sparse.csr_array((len(part.rows), between))
        wide = sparse.block_array(
            [[matrix[:, :bits], gap, matrix[:, bits:], None], [closed.slopes / self.unit, None, None, -tops]]
        )
        rows = Rows(
            wide.tocsr(),
            np.append(part.rows.limits, -closed.offsets / self.unit),
            np.pad(part.rows.equal, (0, len(closed))),
        )
        free = np.full(count, np.inf)
        return (
            np.append(part.costs, np.full(count, self.unit)),
            rows,
            np.append(part.lower, -free),
            np.append(part.upper, free),
        )


@dataclass(frozen=True, eq=False)
class Completion(Continuous):
    """The problem's model already counts `slope·x + offset`, which is never more than the cost."""

    slope: Vector
    offset: float
    cuts: PiecewiseLinear
    """The closed forms, and the optimality cuts of the LP relaxation."""

    def assess(self, shots: Bits, sound: Mask) -> tuple[Vector, Vector]:
        """What each shot costs beyond the model's count, and how far it is from having a completion.

        The LP is solved once for each distinct shot that is `sound`, that is, keeps the model's rows. For other shots,
        and those without a completion, the cuts give the cost.
        """
        costs, shortfalls = self.cuts(shots), np.zeros(len(shots))
        if self.recourse:
            solved, shortfalls[sound] = self._solved(shots[sound]).T
            costs[sound] = np.where(np.isfinite(solved), solved + self.closed(shots[sound]), costs[sound])
        return costs - shots @ self.slope - self.offset, shortfalls

    def _solved(self, shots: Bits) -> Matrix:
        assert self.recourse is not None
        states = vars(_LOCAL).setdefault("states", WeakKeyDictionary())
        if self not in states or len(states[self][1]) > MAX_REMEMBERED:
            states[self] = Completer(self.recourse), {}
        completer, known = states[self]
        keys = [key.tobytes() for key in np.packbits(shots, axis=1)]
        # In sorted order neighbours differ in few bits, so the last basis is nearly right.
        for key, shot in sorted(dict(zip(keys, shots, strict=True)).items()):
            if key not in known:
                completed = completer.complete(shot)
                known[key] = completed.cost, completed.shortfall
        return np.array([known[key] for key in keys]).reshape(-1, 2)
