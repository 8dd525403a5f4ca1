"""Fixing the variables that the rows force."""

import numpy as np

from slackfree.basics import FREE, Bits, Fixing, Indices, Unpacked, Vector, unpacked
from slackfree.basics.jit import kernel
from slackfree.problems import Rows


class Propagator:
    """Tracks each row's room, the limit less the least that the row can still sum to."""

    def __init__(self, rows: Rows, fixing: Fixing) -> None:
        rows = rows + Rows.at_most(-rows.matrix, -rows.limits)[rows.equal]
        self.by_row, self.by_column = unpacked(rows.matrix), unpacked(rows.matrix.tocsc())
        self.fixing = fixing.copy()
        rest = rows.restricted(fixing)
        self.room = rest.limits - rest.lowest + rows.tolerance
        self.widest = rows.widest

    @property
    def free(self) -> int:
        return int((self.fixing == FREE).sum())

    def settle(self) -> bool:
        """Fix all that is forced now. False if the rows cannot all hold."""
        starts, variables, weights = self.by_row
        forced = (self.fixing[variables] == FREE) & (np.abs(weights) > np.repeat(self.room, np.diff(starts)))
        return bool((self.room >= 0).all()) and self._fix(variables[forced], weights[forced] < 0, False, 0)

    def fix(self, variable: int, value: int) -> bool:
        """Fix one variable and all that follows. False, with nothing changed, if that breaks a row."""
        return self._fix(np.array([variable]), np.array([value]), False, 0)

    def fix_all(self, variables: Indices, values: Bits) -> bool:
        """The same for several at once."""
        before = self.fixing.copy(), self.room.copy()
        self._fix(variables, values, False, 0)
        if (self.fixing[variables] == values).all():
            return True
        self.fixing, self.room = before
        return False

    def guess(self, variables: Indices, values: Bits, keep: int) -> None:
        """In order, until `keep` are free. A guess that breaks a row gives way to its opposite, or else stays free."""
        self._fix(variables, values, True, keep)

    def _fix(self, variables: Indices, values: Bits, either: bool, keep: int) -> bool:
        state = (self.fixing, self.room, self.widest, self.by_row, self.by_column)
        return _fix_each(variables.astype(np.int64), values.astype(np.int64), either, self.free - keep, *state)


@kernel
def _fix_each(
    variables: Indices,
    values: Indices,
    either: bool,
    wanted: int,
    fixing: Fixing,
    room: Vector,
    widest: Vector,
    by_row: Unpacked,
    by_column: Unpacked,
) -> bool:
    """Fix each variable with all that it forces, or undo all of that. `trail` is both the queue and the record."""
    (row_starts, members, terms), (starts, rows, weights) = by_row, by_column
    trail, kept = np.empty(len(fixing), dtype=np.int64), True
    for index in range(len(variables)):
        for attempt in range(1 + either):
            if wanted <= 0 or fixing[variables[index]] != FREE:
                break
            trail[0], fixing[variables[index]] = variables[index], values[index] ^ attempt
            done, end, broken = 0, 1, False
            while done < end and not broken:
                variable, done = trail[done], done + 1
                for k in range(starts[variable], starts[variable + 1]):
                    row, used = rows[k], max(weights[k] if fixing[variable] else -weights[k], 0.0)
                    room[row] -= used
                    broken |= room[row] < 0
                    if used > 0 and 0 <= room[row] < widest[row]:
                        for m in range(row_starts[row], row_starts[row + 1]):
                            if fixing[members[m]] == FREE and abs(terms[m]) > room[row]:
                                trail[end], fixing[members[m]], end = members[m], terms[m] < 0, end + 1
            for place in range(end if broken else 0):
                variable = trail[place]
                for k in range(starts[variable], starts[variable + 1] if place < done else 0):
                    room[rows[k]] += max(weights[k] if fixing[variable] else -weights[k], 0.0)
                fixing[variable] = FREE
            wanted, kept = wanted - (0 if broken else end), kept and not broken
    return kept
