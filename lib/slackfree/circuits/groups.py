"""Disjoint rows that only count their qubits, and so can be kept by construction."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.special import gammaln

from slackfree.basics import Indices, Mask, Sparse, Vector
from slackfree.problems import Rows

MAX_ROTATIONS = 50_000
"""A row of `n` qubits with `k` ones takes `k (n - k)` rotations. One that takes more is priced instead."""


@dataclass(frozen=True, eq=False)
class Groups:
    """The qubits along a line, in groups. A qubit of no held row is an optional group of one.

    A group counts literals: a qubit's value, or its complement where `flipped` is set.
    """

    order: Indices
    """The qubit at each place of the line."""
    starts: Indices
    """Each group's first place, and then the line's length."""
    counts: Indices
    """How many of the group's literals are 1…"""
    optional: Mask
    """…unless none is."""
    flipped: Mask
    """For each qubit."""
    rows: Indices
    """The row that each group holds, or -1."""

    @classmethod
    def loose(cls, qubits: int) -> Groups:
        ones = np.ones(qubits, dtype=np.int64)
        return cls(np.arange(qubits), np.arange(qubits + 1), ones, ones > 0, ones < 0, -ones)

    @classmethod
    def of(cls, rows: Rows, links: Mask | None = None, optional: bool = True) -> Groups:
        """Hold equalities first, and those that rule out most points, each on an unbroken stretch of the line.

        `links` says which neighbouring places share a coupler. Without `optional`, "at most one" is not held.
        """
        matrix, qubits = rows.matrix.copy(), rows.matrix.shape[1]
        matrix.eliminate_zeros()
        sizes, counts = np.diff(matrix.indptr), literal_counts(Rows(matrix, rows.limits, rows.equal))
        # Counting the zeros in place of the ones may take a shorter memory.
        mirrored = rows.equal & (2 * counts > sizes)
        counts = np.where(mirrored, sizes - counts, counts)
        able = np.flatnonzero((counts >= 0) & (counts * (sizes - counts) <= MAX_ROTATIONS) & (rows.equal | optional))
        n, k, equal = sizes[able], counts[able], rows.equal[able]
        kept = np.where(equal, gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1), np.log(n + 1))
        breaks = np.empty(0, dtype=np.int64) if links is None else np.flatnonzero(~links) + 1
        room = np.diff([0, *breaks, qubits])
        stretches: list[list[tuple[int, Indices]]] = [[] for _ in room]
        taken, flipped = np.zeros(qubits, dtype=bool), np.zeros(qubits, dtype=bool)
        saved = np.round(n * np.log(2) - kept, 9)
        inequalities = able[~equal][np.argsort(-saved[~equal], kind="stable")]
        for row in [*able[equal][_packing_order(matrix[able[equal]], saved[equal])].tolist(), *inequalities.tolist()]:
            entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
            members = matrix.indices[entries]
            if taken[members].any() or not len(fits := np.flatnonzero(room >= len(members))):
                continue
            stretch = fits[room[fits].argmin()]
            stretches[stretch].append((row, np.sort(members)))
            room[stretch] -= len(members)
            taken[members], flipped[members] = True, (matrix.data[entries] < 0) != mirrored[row]
        others = iter(np.flatnonzero(~taken)[:, None])
        line = [
            group
            for held, left in zip(stretches, room, strict=True)
            for group in [*held, *((-1, next(others)) for _ in range(left))]
        ]
        held = np.array([row for row, _ in line], dtype=np.int64)
        return cls(
            np.concatenate([np.empty(0, dtype=np.int64), *(members for _, members in line)]),
            np.cumsum([0, *(len(members) for _, members in line)]),
            np.append(counts, 1)[held],
            np.append(~rows.equal, True)[held],
            flipped,
            held,
        )

    def without(self, dropped: Indices) -> Groups:
        """With the qubits of these groups held by no row."""
        if not len(dropped):
            return self
        is_dropped, sizes = np.isin(np.arange(len(self.counts)), dropped), np.diff(self.starts)
        was = np.repeat(np.arange(len(sizes)), np.where(is_dropped, sizes, 1))
        loose = is_dropped[was]
        starts = np.cumsum([0, *np.where(loose, 1, sizes[was])])
        counts, rows = np.where(loose, 1, self.counts[was]), np.where(loose, -1, self.rows[was])
        flipped = self.flipped & ~is_dropped[self.group_of]
        return Groups(self.order, starts, counts, self.optional[was] | loose, flipped, rows)

    def __iter__(self) -> Iterator[tuple[Indices, int, bool]]:
        """Each group's qubits, its count, and whether it is optional."""
        return zip(np.split(self.order, self.starts[1:-1]), self.counts.tolist(), self.optional.tolist(), strict=False)

    def held(self, rows: Rows) -> Mask:
        """Which of the rows that these groups were found in they hold."""
        return np.isin(np.arange(len(rows)), self.rows)

    @cached_property
    def signs(self) -> Vector:
        return 1.0 - 2.0 * self.flipped

    @cached_property
    def group_of(self) -> Indices:
        """For each qubit."""
        return np.repeat(np.arange(len(self.counts)), np.diff(self.starts))[np.argsort(self.order)]

    @cached_property
    def bond(self) -> int:
        return int(self.counts.max(initial=0)) + 1

    @cached_property
    def bound(self) -> Mask:
        """The qubits of held equalities."""
        return np.repeat(~self.optional, np.diff(self.starts))[np.argsort(self.order)]

    @property
    def shape(self) -> tuple[Indices, Indices, Indices, Mask]:
        """As the kernels take it."""
        return self.order, self.starts, self.counts, self.optional


def _packing_order(matrix: Sparse, worth: Vector) -> Indices:
    """Each next row is worth most beside the rows that it would shut out. That keeps to one family of an assignment."""
    pattern = matrix.astype(bool).astype(np.float64)
    meets = sparse.csr_array((pattern @ pattern.T).astype(bool), dtype=np.float64)
    open_ = np.diff(meets.indptr) > 1
    order, at_stake = np.flatnonzero(~open_).tolist(), meets @ worth
    while open_.any():
        order.append(row := int(np.where(open_, np.round(worth / at_stake.clip(1e-9), 9), -1).argmax()))
        for other in meets.indices[meets.indptr[row] : meets.indptr[row + 1]].tolist():
            at_stake[meets.indices[meets.indptr[other] : meets.indptr[other + 1]]] -= worth[other] * open_[other]
            open_[other] = False
    # The rest may still be held, where a chosen row finds no room on the line.
    return np.array([*order, *np.setdiff1d(np.arange(len(worth)), order)], dtype=np.int64)


def literal_counts(rows: Rows) -> Indices:
    """For a row that says "exactly k" or "at most one" of its literals, `k` or 1. Otherwise -1.

    A negative coefficient counts its variable's complement. An inequality says "at most one" whatever its
    coefficients, if each literal fits alone and no two fit together.
    """
    matrix, sizes = rows.matrix, np.diff(rows.matrix.indptr)
    if not matrix.nnz:
        return np.full(len(rows), -1)
    weights = np.abs(matrix.data)
    weights = weights[np.lexsort((weights, np.repeat(np.arange(len(rows)), sizes)))]
    least, second, most = (
        weights.take(places, mode="clip")
        for places in (matrix.indptr[:-1], matrix.indptr[:-1] + 1, matrix.indptr[1:] - 1)
    )
    room, slack = rows.limits - rows.lowest, rows.tolerance
    counts = np.round(room / least)
    exactly = (least == most) & (np.abs(counts * least - room) <= slack) & (counts >= 0) & (counts <= sizes)
    at_most = (sizes > 1) & (most <= room + slack) & (least + second > room + slack)
    return np.where(rows.equal, np.where(exactly & (sizes > 0), counts, -1), np.where(at_most, 1, -1)).astype(np.int64)
