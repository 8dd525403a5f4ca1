"""What single flips of a point cost, and which of them its rows allow."""

from dataclasses import dataclass

import numpy as np

from slackfree.basics import FREE, Bits, Mask, Vector
from slackfree.basics.jit import kernel
from slackfree.encode.energy_kernels import Compressed
from slackfree.strategy.landscape import Landscape


@dataclass(frozen=True)
class Charges:
    """In units of reduced cost."""

    breaking: float = 0.7
    """For each row that a flip breaks. One that it mends earns as much."""
    joining: float = 1.4
    """What an edge earns for joining two subtours: as much as for mending the rows of both its ends."""
    most: float = 1e6
    """A larger reduced cost is cut down to this, so that infinity is left to mark the variables that are taken."""


def flip_costs(landscape: Landscape, point: Bits, gains: Vector, charges: Charges) -> Vector:
    """For each variable, in units: the reduced cost of flipping it, plus the charges."""
    rows, residuals = landscape.rows, landscape.residuals(point)
    costs = charges.breaking * _rows_worsened(point, landscape.by_column, residuals, rows.equal, rows.tolerance)
    is_split = not landscape.problem.fleet and landscape.in_pieces(point)
    if is_split and (joins := landscape.problem.connectivity(np.where(point, 1, FREE).astype(np.int8))):
        bridges = joins.ends[:, 0] != joins.ends[:, 1]
        costs[np.flatnonzero(point == 0)[bridges]] -= charges.joining
    earnings = (np.where(point, -gains, gains) / landscape.unit).clip(-charges.most, charges.most)
    return np.asarray(costs - earnings)


def unblocked(landscape: Landscape, kept: Bits) -> Mask:
    """Variables that could be 1 beside the ones of `kept`, as far as any single row shows."""
    rows, ones = landscape.rows, landscape.columns[:, np.flatnonzero(kept)]
    least = rows.lowest + np.bincount(ones.indices, ones.data.clip(min=0), len(rows))
    most = rows.highest + np.bincount(ones.indices, ones.data.clip(max=0), len(rows))
    room_above = (rows.limits - least).clip(min=0) + rows.tolerance
    room_below = np.where(rows.equal, most - rows.limits, np.inf).clip(min=0) + rows.tolerance
    return np.asarray(_fitting(landscape.by_column, room_above, room_below) & (kept == 0))


@kernel
def _rows_worsened(point: Bits, columns: Compressed, residuals: Vector, equal: Mask, tolerance: Vector) -> Vector:
    """By each flip, less those that it improves."""
    (starts, rows, terms), counts = columns, np.zeros(len(point))
    for i in range(len(point)):
        for k in range(starts[i], starts[i + 1]):
            j = rows[k]
            before, after = residuals[j], residuals[j] + (1.0 - 2.0 * point[i]) * terms[k]
            if equal[j]:
                before, after = abs(before), abs(after)
            counts[i] += np.sign(max(after, tolerance[j]) - max(before, tolerance[j]))
    return counts


@kernel
def _fitting(columns: Compressed, room_above: Vector, room_below: Vector) -> Mask:
    starts, rows, terms = columns
    fits = np.ones(len(starts) - 1, dtype=np.bool_)
    for i in range(len(fits)):
        for k in range(starts[i], starts[i + 1]):
            if terms[k] > room_above[rows[k]] or -terms[k] > room_below[rows[k]]:
                fits[i] = False
                break
    return fits
