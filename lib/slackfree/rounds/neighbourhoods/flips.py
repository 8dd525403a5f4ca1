"""What single flips of a point cost, and which of them its rows allow."""

from dataclasses import dataclass

import numpy as np

from slackfree.basics import FREE, Bits, Mask, Vector
from slackfree.rounds.landscape import Landscape


@dataclass(frozen=True)
class Charges:
    """In units of reduced cost."""

    breaking: float = 0.7
    """For each row that a flip breaks. One that it mends earns as much."""
    joining: float = 1.4
    """What an edge earns for joining two subtours: as much as for mending the rows of both its ends."""
    most: float = 1e6
    """A larger reduced cost is cut down to this, so that infinity is left to mark the variables that are taken."""


CHARGES = Charges()


def flip_costs(landscape: Landscape, point: Bits, gains: Vector) -> Vector:
    """For each variable, in units: the reduced cost of flipping it, plus the charges."""
    rows, row = landscape.rows, landscape.row_of
    steps = 1.0 - 2.0 * point

    def violation(residuals: Vector) -> Vector:
        return np.where(rows.equal[row], np.abs(residuals), residuals).clip(min=rows.tolerance[row])

    # These have an entry for each coefficient.
    before = landscape.residuals(point)[row]
    after = before + steps[landscape.column_of] * landscape.columns.data
    worsened = np.sign(violation(after) - violation(before))

    costs = CHARGES.breaking * np.bincount(landscape.column_of, worsened, len(point))
    if landscape.connected and (joins := landscape.problem.connectivity(np.where(point, 1, FREE).astype(np.int8))):
        bridges = joins.ends[:, 0] != joins.ends[:, 1]
        costs[np.flatnonzero(point == 0)[bridges]] -= CHARGES.joining
    earnings = (steps * gains / landscape.unit).clip(-CHARGES.most, CHARGES.most)
    return np.asarray(costs - earnings)


def unblocked(landscape: Landscape, kept: Bits) -> Mask:
    """Variables that could be 1 beside the ones of `kept`, as far as any single row shows."""
    rows, row, terms = landscape.rows, landscape.row_of, landscape.columns.data
    is_kept = kept[landscape.column_of] == 1
    least = np.bincount(row, np.where(is_kept, terms, terms.clip(max=0)), len(rows))
    most = np.bincount(row, np.where(is_kept, terms, terms.clip(min=0)), len(rows))
    room_above = (rows.limits - least).clip(min=0)
    room_below = np.where(rows.equal, most - rows.limits, np.inf).clip(min=0)
    overshoot = np.where(terms > 0, terms - room_above[row], -terms - room_below[row])
    blocking_rows = np.bincount(landscape.column_of, overshoot > rows.tolerance[row], len(kept))
    return np.asarray((blocking_rows == 0) & (kept == 0))
