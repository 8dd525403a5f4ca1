"""Turning a graph's own coordinates into sites that a device can hold, and filling its field."""

from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import KDTree

from slackfree.basics import Indices, Mask, Matrix, Vector
from slackfree.circuits.analog import parts_of
from slackfree.devices.atom_limits import register_faults, rounded, row_gap
from slackfree.devices.atoms import AtomDevice
from slackfree.devices.embedding import KingsLattice
from slackfree.devices.sweep import HEADROOM, reach

MARGIN = 1.22
"""The nearest pair with no edge is this much further apart than the longest edge."""
STRETCH = 1.2
"""Edges may pass the reach by this factor, under a weaker drive."""
GAP = 2.5
"""The distance between cores, in longest edges."""


@dataclass(frozen=True, eq=False)
class Register:
    """Where a round's atoms stand."""

    sites: Matrix
    """`(copies, qubits, 2)`"""
    cores: Indices
    """Each qubit's core."""
    joined: Mask
    """Which qubits' vertices share an edge."""
    weights: Vector
    device: AtomDevice

    @property
    def parts(self) -> tuple[Indices, ...]:
        """The qubits of each core."""
        return parts_of(self.cores)


def chart(points: Matrix, edges: Indices, device: AtomDevice) -> Matrix | None:
    """The points turned, lined up in rows, scaled and rounded. None if no such form gives exactly these edges.

    The result may be larger than the field, and then only parts of it can be placed.
    """
    if len(points) == 1:
        return np.zeros((1, 2))
    points = points - points.min(axis=0)
    spans, partners = KDTree(points).query(points, [2])
    if not (closest := spans.min()):
        return None
    step = points[partners[spans.argmin(), 0]] - points[spans.argmin()]
    slant, large = np.arctan2(step[1], step[0]), None
    for tolerance in (1e-4, 0.3):
        for angle in (0, np.pi / 2, slant, slant + np.pi / 2):
            turned = points @ np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]) / closest
            turned[:, 1] = _in_rows(turned[:, 1], tolerance)
            if (sites := _scaled(turned, edges, device)) is not None:
                if len(sites) > device.sites or not any(register_faults(sites, device)):
                    return sites
                large = sites if large is None else large
    return large


def _in_rows(heights: Vector, tolerance: float) -> Vector:
    """Heights that differ by less than the tolerance take their mean."""
    order = np.argsort(heights)
    rows = np.empty(len(heights), dtype=np.int64)
    rows[order] = np.cumsum(np.diff(heights[order], prepend=heights[order[0]]) > tolerance)
    return np.asarray((np.bincount(rows, heights) / np.bincount(rows))[rows])


def _scaled(points: Matrix, edges: Indices, device: AtomDevice) -> Matrix | None:
    if not (closest := KDTree(points).query(points, [2])[0].min()):
        return None
    longest = longest_edge(points, edges) or closest / 2
    rows = row_gap(points)
    # Rounding may move two sites towards each other.
    least = max((device.spacing + 2.5 * device.grid) / closest, (device.row_spacing + 2 * device.grid) / rows)
    fitting = (np.subtract(device.area, device.grid) / np.maximum(np.ptp(points, axis=0), 1e-9)).min()
    scale = reach(device) / longest
    if max(least, (device.c6 / (HEADROOM * device.detuning.high)) ** (1 / 6) / longest) <= fitting:
        scale = min(scale, fitting)
    if (scale := max(scale, least)) * longest > STRETCH * reach(device):
        return None
    if rows < 2 * longest:
        # Even rows stay even on the grid, so that any two parts of the graph can stand side by side.
        scale = np.floor(scale * rows / device.grid) * device.grid / rows
    sites: Matrix = rounded(scale * (points - points.min(axis=0)), device.grid)
    tree = KDTree(sites)
    near = tree.count_neighbors(tree, MARGIN * (longest_edge(sites, edges) or reach(device))) - len(sites)
    return sites if near == 2 * len(edges) else None


def longest_edge(sites: Matrix, edges: Indices) -> float:
    return float(np.hypot(*(sites[edges[:, 0]] - sites[edges[:, 1]]).T).max(initial=0))


@dataclass
class Field:
    """Takes blocks of sites left to right on shelves, `gap` apart."""

    device: AtomDevice
    gap: float
    sites: Matrix = field(default_factory=lambda: np.empty((0, 2)))
    shelf: float = 0.0

    def plot(self, size: int) -> Vector:
        """The least even share of the field that leaves room for this many atoms, so that several cores fit."""
        shares = [np.add(self.device.area, self.gap) / count - self.gap - self.device.grid for count in range(1, 5)]
        squares = [np.prod(share // KingsLattice.pitch_on(self.device) + 1) for share in shares]
        return [shares[0], *(share for share, room in zip(shares, squares, strict=True) if room >= 2 * size)][-1]

    def add(self, block: Matrix) -> Matrix | None:
        """Where the block went, or None if there is no room."""
        block = block - block.min(axis=0)
        beside = self.sites[self.sites[:, 1] > self.shelf - self.gap / 2, 0].max(initial=-self.gap) + self.gap
        above = self.sites[:, 1].max(initial=-self.gap) + self.gap
        for corner in rounded([(beside, self.shelf), (0, above)], self.device.grid):
            sites = np.concatenate([self.sites, placed := rounded(block + corner, self.device.grid)])
            if not any(register_faults(sites, self.device)):
                self.sites, self.shelf = sites, corner[1]
                return np.asarray(placed)
        return None
