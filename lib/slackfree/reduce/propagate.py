"""Fixing the variables that the rows force."""

import numpy as np

from slackfree.basics import FREE, Fixing
from slackfree.problems import Rows


class Propagator:
    """Tracks each row's room, the limit less the least that the row can still sum to."""

    def __init__(self, rows: Rows, fixing: Fixing) -> None:
        rows = rows + Rows.at_most(-rows.matrix, -rows.limits)[rows.equal]
        self.by_row, self.by_column = rows.matrix, rows.matrix.tocsc()
        self.fixing = fixing.copy()
        rest = rows.restricted(fixing)
        self.room = rest.limits - rest.lowest + rows.tolerance
        self.free = int((fixing == FREE).sum())
        self.widest = np.zeros(len(rows))
        np.maximum.at(self.widest, self.by_column.indices, np.abs(self.by_column.data))

    def settle(self) -> bool:
        """Fix all that is forced now. False, with nothing changed, if the rows cannot all hold."""
        tight = np.flatnonzero(self.room < self.widest).tolist()
        return bool((self.room >= 0).all()) and self._apply([pair for row in tight for pair in self._forced(row)])

    def fix(self, variable: int, value: int) -> bool:
        """Fix one variable and all that follows. False, with nothing changed, if that breaks a row."""
        return self._apply([(variable, value)])

    def _forced(self, row: int) -> list[tuple[int, int]]:
        span = slice(self.by_row.indptr[row], self.by_row.indptr[row + 1])
        variables, weights = self.by_row.indices[span], self.by_row.data[span]
        forced = (self.fixing[variables] == FREE) & (np.abs(weights) > self.room[row])
        return list(zip(variables[forced].tolist(), (weights[forced] < 0).tolist(), strict=True))

    def _apply(self, waiting: list[tuple[int, int]]) -> bool:
        undo = []
        while waiting:
            variable, value = waiting.pop()
            if self.fixing[variable] != FREE:
                continue
            span = slice(self.by_column.indptr[variable], self.by_column.indptr[variable + 1])
            rows, weights = self.by_column.indices[span], self.by_column.data[span]
            undo.append((variable, rows, self.room[rows]))
            used = np.maximum(weights if value else -weights, 0)
            self.fixing[variable] = value
            self.room[rows] -= used
            if (self.room[rows] < 0).any():
                for changed, its_rows, room in reversed(undo):
                    self.fixing[changed], self.room[its_rows] = FREE, room
                return False
            for row in rows[(used > 0) & (self.room[rows] < self.widest[rows])]:
                waiting += self._forced(row)
        self.free -= len(undo)
        return True
