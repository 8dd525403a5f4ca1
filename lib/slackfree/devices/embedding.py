"""Where a growing core's vertices may sit, so that the blockade gives exactly its edges."""

from collections.abc import Callable
from itertools import product
from typing import Protocol

import numpy as np

from slackfree.basics import Matrix, Vector
from slackfree.devices.atom_limits import rounded
from slackfree.devices.atoms import AtomDevice
from slackfree.devices.sweep import reach

Neighbours = Callable[[int], frozenset[int]]
Square = tuple[int, int]

_STEPS = [step for step in product((-1, 0, 1), repeat=2) if any(step)]
TRIES = 20
"""Squares that a search may try, for each vertex that it places."""


class Embedding(Protocol):
    def add(self, vertices: list[int]) -> bool:
        """Place them all, or none. Each but a core's first has a neighbour that comes before it."""

    def sites(self, vertices: list[int]) -> Matrix: ...


class GivenSites:
    """The graph's own sites, as far as the area reaches."""

    def __init__(self, chart: Matrix, area: Vector) -> None:
        self.chart, self.area = chart, area
        self.placed: list[int] = []

    def add(self, vertices: list[int]) -> bool:
        if fits := bool((np.ptp(self.chart[self.placed + vertices], axis=0) <= self.area).all()):
            self.placed += vertices
        return fits

    def sites(self, vertices: list[int]) -> Matrix:
        return self.chart[vertices]


class KingsLattice:
    """A square lattice, on which an atom blocks the eight around it. Any graph has parts that fit."""

    def __init__(self, around: Neighbours, pitch: float, area: Vector, random: np.random.Generator) -> None:
        self.around, self.random, self.pitch = around, random, pitch
        self.width, self.height = (int(length / self.pitch) for length in area)
        self.squares: dict[int, Square] = {}
        self.holders: dict[Square, int] = {}
        self.tries = 0

    @staticmethod
    def pitch_on(device: AtomDevice) -> float:
        pitch = max(reach(device) / 2**0.5, device.spacing + device.grid, device.row_spacing + device.grid)
        return float(rounded(pitch, device.grid))

    def add(self, vertices: list[int]) -> bool:
        self.tries = TRIES * len(vertices)
        return self._search(vertices)

    def sites(self, vertices: list[int]) -> Matrix:
        return np.array([self.squares[vertex] for vertex in vertices], dtype=np.float64) * self.pitch

    def _search(self, vertices: list[int]) -> bool:
        if not vertices:
            return True
        for square in self._options(vertices[0]):
            if (tries := self.tries - 1) < 0:
                break
            self.tries, self.squares[vertices[0]], self.holders[square] = tries, square, vertices[0]
            if self._search(vertices[1:]):
                return True
            del self.squares[vertices[0]], self.holders[square]
        return False

    def _options(self, vertex: int) -> list[Square]:
        """The squares that touch its placed neighbours and no other atom, in random order."""
        if not self.squares:
            return [(0, 0)]
        wanted = self.squares.keys() & self.around(vertex)
        (x, y), (xs, ys) = self.squares[min(wanted)], zip(*self.holders, strict=True)
        options = [
            (u, v)
            for u, v in ((x + dx, y + dy) for dx, dy in _STEPS)
            if (u, v) not in self.holders
            and {self.holders[u + dx, v + dy] for dx, dy in _STEPS if (u + dx, v + dy) in self.holders} == wanted
            and max(u, *xs) - min(u, *xs) <= self.width
            and max(v, *ys) - min(v, *ys) <= self.height
        ]
        self.random.shuffle(options)
        return options
