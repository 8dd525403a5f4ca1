"""General integers in rounds: each has a few bits that step its value up or down.

Binary digits would need every bit flipped to go from 7 to 8. Here an integer has pairs of equal bits. One of a pair is
set and the other is not, so that one flip is one step either way. Coarse binary digits hold the rest of the value.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from slackfree.basics import Bits, Indices, Mask, Vector
from slackfree.problems.integers import expansion, written

UNIT_STEPS = 4
"""So many bits of size 1 give a window of two either way."""
STRIDE = 4
"""A wide integer also has a pair of bits for each power of this, so that it can travel."""
WHOLE = 1e-6
"""A value this close to 0 or 1 is no fraction."""


@lru_cache(maxsize=1024)
def digits_for(span: int) -> tuple[list[int], list[int]]:
    """The sizes of the window's bits, and of the coarse ones. Their subsets sum to exactly 0, 1, …, `span`."""
    window = [1] * min(span, UNIT_STEPS)
    stride = STRIDE
    while span - sum(window) >= 2 * STRIDE * stride:
        window += [stride, stride]
        stride *= STRIDE
    return window, expansion(span - sum(window))


@lru_cache(maxsize=65536)
def _centred(span: int, value: int) -> tuple[int, ...]:
    """The bits for this value, with one of each pair set as far as the bounds allow."""
    window, coarse = digits_for(span)
    bits, left = [0] * len(window), value
    for place in range(0, len(window), 2):
        if left >= window[place]:
            bits[place] = 1
            left -= window[place]
    for place in reversed(range(len(window))):
        if left > sum(coarse) and not bits[place]:
            bits[place] = 1
            left -= window[place]
    return (*bits, *(written(sum(coarse), left) if coarse else ()))


@dataclass(frozen=True, eq=False)
class Windows:
    """Values count the steps above an integer's lower bound. A model of bits alone has `Windows.none`."""

    starts: Indices
    """Each integer's first bit."""
    spans: Indices
    bits: int
    """In the whole model."""

    @classmethod
    def none(cls, bits: int) -> "Windows":
        return cls(np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64), bits)

    @cached_property
    def _layout(self) -> tuple[Indices, Vector]:
        owners, sizes = np.full(self.bits, -1), np.zeros(self.bits)
        for integer, (start, span) in enumerate(zip(self.starts.tolist(), self.spans.tolist(), strict=True)):
            window, coarse = digits_for(span)
            end = start + len(window) + len(coarse)
            owners[start:end], sizes[start:end] = integer, window + coarse
        return owners, sizes

    @property
    def owners(self) -> Indices:
        """Each bit's integer, or -1."""
        return self._layout[0]

    @cached_property
    def first_bits(self) -> Indices:
        """For each bit, the first of its integer's, or else itself."""
        firsts, is_owned = np.arange(self.bits), self.owners >= 0
        firsts[is_owned] = self.starts[self.owners[is_owned]]
        return firsts

    def values(self, bits: Bits | Vector | Mask) -> Vector:
        sums = np.bincount(self.owners + 1, self._layout[1] * bits, len(self.starts) + 1)
        return np.asarray(sums[1:], dtype=np.float64)

    def written(self, integer: int, value: int) -> tuple[Indices, Bits]:
        """One integer's bits, and what they are for this value."""
        bits = np.array(_centred(int(self.spans[integer]), value), dtype=np.uint8)
        return self.starts[integer] + np.arange(len(bits)), bits

    def centred(self, point: Bits, among: Indices) -> Bits:
        """The same values, with the windows of these bits' integers around them again."""
        point, values, owners = point.copy(), self.values(point), np.unique(self.owners[among])
        for integer in owners[owners >= 0].tolist():
            places, bits = self.written(integer, round(values[integer]))
            point[places] = bits
        return point

    def rounded(self, values: Vector | Mask) -> Bits:
        """Halves round down, so a graph starts from the empty set. An integer is rounded as one number."""
        point = (values > 0.5 + WHOLE).astype(np.uint8)
        for integer, value in enumerate(self.values(values).round().tolist()):
            bits, digits = self.written(integer, int(value))
            point[bits] = digits
        return point

    def differing(self, point: Bits, values: Vector) -> Mask:
        """The bits that are not at these values. For an integer, those are the bits that would step it there."""
        differs = (np.abs(values - point) > WHOLE) & (self.owners < 0)
        changes = self.values(values) - self.values(point)
        for integer in np.flatnonzero(np.abs(changes) > WHOLE).tolist():
            differs[self.steps(point, integer, changes[integer].round(6))] = True
        return np.asarray(differs)

    def whole_integers(self, point: Bits, dropped: Indices, pool: Indices) -> Indices:
        """The pool, sorted. An integer stays in it, with all its bits, only if it is `dropped` or at zero."""
        owners, unused = self.owners, np.flatnonzero(self.values(point) == 0)
        integers = np.union1d(owners[dropped], np.intersect1d(owners[pool], unused))
        return np.union1d(pool[owners[pool] < 0], np.flatnonzero(np.isin(owners, integers[integers >= 0])))

    def steps(self, point: Bits, integer: int, change: float) -> list[int]:
        """Bits of the window whose flips would take the integer about so far. There is one for any fraction."""
        window, _ = digits_for(int(self.spans[integer]))
        start, left, chosen = int(self.starts[integer]), np.ceil(abs(change)), []
        for place in reversed(range(len(window))):
            if point[start + place] == (change < 0) and window[place] <= left:
                chosen.append(start + place)
                left -= window[place]
        return chosen
