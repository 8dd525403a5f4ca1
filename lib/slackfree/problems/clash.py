"""A small set of constraints that no point keeps together, by a deletion filter in shrinking chunks."""

from dataclasses import dataclass

import numpy as np

from slackfree.basics import Indices, Mask, Vector, time_is_up, within
from slackfree.problems.carries import with_carries
from slackfree.problems.linear_program import LinearProgram
from slackfree.problems.model import Rows

SECONDS = 5.0
"""After this long the set stays as it is. It still clashes, but may have constraints to spare."""


@dataclass(frozen=True, eq=False)
class System:
    rows: Rows
    owners: Indices
    """The constraint that each row belongs to, or -1 for a row that is always kept."""
    lower: Vector
    upper: Vector
    whole: Mask

    def clashes(self, constraints: Indices) -> bool:
        """Only a proof counts."""
        rows = with_carries(self.rows[np.isin(self.owners, constraints) | (self.owners < 0)], self.whole)
        carries = (0, rows.matrix.shape[1] - len(self.whole))
        lower = np.pad(self.lower, carries, constant_values=-np.inf)
        upper = np.pad(self.upper, carries, constant_values=np.inf)
        program = LinearProgram(np.zeros(len(lower)), rows, lower, upper, presolve="on")
        program.set_whole(np.flatnonzero(np.pad(self.whole, carries, constant_values=True)))
        return program.attempt() == "infeasible"


def clashing(system: System) -> Indices | None:
    """None if even all of them are not shown to clash."""
    kept = np.unique(system.owners[system.owners >= 0])
    with within(SECONDS):
        if not system.clashes(kept):
            return None
        chunk = len(kept)
        while chunk > 1 and not time_is_up():
            chunk = (chunk + 1) // 2
            for part in np.array_split(kept, -(-len(kept) // chunk) or 1):
                if not time_is_up() and system.clashes(rest := np.setdiff1d(kept, part)):
                    kept = rest
    return np.asarray(kept)
