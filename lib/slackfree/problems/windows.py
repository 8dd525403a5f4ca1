"""General integers in rounds: each has a few bits that step its value up or down, and only those go into a core.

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
    """Values count the steps above an integer's lower bound."""

    starts: Indices
    """Each integer's first bit."""
    spans: Indices
    bits: int
    """In the whole model."""

    @cached_property
    def _layout(self) -> tuple[Indices, Vector, Mask]:
        owners, sizes, coarse = np.full(self.bits, -1), np.zeros(self.bits), np.zeros(self.bits, dtype=bool)
        for integer, (start, span) in enumerate(zip(self.starts.tolist(), self.spans.tolist(), strict=True)):
            window, rest = digits_for(span)
            end = start + len(window) + len(rest)
            owners[start:end], sizes[start:end] = integer, window + rest
            coarse[start + len(window) : end] = True
        return owners, sizes, coarse

    @property
    def owners(self) -> Indices:
        """Each bit's integer, or -1."""
        return self._layout[0]

    @property
    def coarse(self) -> Mask:
        return self._layout[2]

    def values(self, bits: Bits | Vector) -> Vector:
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

    def steps(self, point: Bits, integer: int, change: float) -> list[int]:
        """Bits of the window whose flips would take the integer about so far. There is one for any fraction."""
        window, _ = digits_for(int(self.spans[integer]))
        start, left, chosen = int(self.starts[integer]), np.ceil(abs(change)), []
        for place in reversed(range(len(window))):
            if point[start + place] == (change < 0) and window[place] <= left:
                chosen.append(start + place)
                left -= window[place]
        return chosen
