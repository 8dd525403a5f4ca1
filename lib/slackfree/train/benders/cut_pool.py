"""The optimality cuts that one training has gathered, as dense arrays over its qubits."""

from itertools import pairwise

import numpy as np

from slackfree.basics import Indices, Matrix, Vector
from slackfree.problems import PiecewiseLinear

MAX_TERMS = 200
"""Beyond this many cuts, and a few for each block of the LP, those longest unused are dropped."""


class CutPool:
    """A cut is a row of slopes with its offset last, so points carry a last coordinate of one."""

    def __init__(self, first: PiecewiseLinear) -> None:
        """The `first` terms stay for ever."""
        self.first, self.clock = first, 0
        self.cuts, self.groups = np.empty((0, first.slopes.shape[1] + 1)), np.empty(0, dtype=np.int64)
        self.used = np.empty(0)

    def tops(self, points: Matrix) -> Matrix:
        """From `(qubit, shot)` to the largest term of each `(group, shot)`."""
        tops, terms = self.first.by_group(points[:-1].T).T, self.cuts @ points
        for start, end in pairwise(np.flatnonzero(np.diff(self.groups, prepend=-1, append=-1))):
            group = self.groups[start]
            np.maximum(tops[group], terms[start:end].max(axis=0), out=tops[group])
        return tops

    def add(self, cuts: Matrix, groups: Indices) -> None:
        places = np.searchsorted(self.groups, groups)
        self.cuts, self.groups = np.insert(self.cuts, places, cuts, axis=0), np.insert(self.groups, places, groups)
        self.used = np.insert(self.used, places, self.clock)

    def age(self, points: Matrix, tops: Matrix) -> None:
        """Note the cuts that are the largest at these points, and drop others if there are too many."""
        self.clock += 1
        tight: Vector = tops[self.groups] - 1e-9 * np.abs(tops[self.groups])
        self.used[(self.cuts @ points >= tight).any(axis=1)] = self.clock
        if len(self.used) > (most := MAX_TERMS + 4 * len(tops)):
            keep = np.sort(np.argsort(-self.used, kind="stable")[:most])
            self.cuts, self.groups, self.used = self.cuts[keep], self.groups[keep], self.used[keep]
