"""Special ordered sets as linear rows over further bits.

In an SOS1 set at most one member is other than zero, and in an SOS2 set at most two neighbours. Each such choice is a
case, and the bits spell its number in Gray's code (Vielma and Nemhauser, 2011). So `n` cases take `⌈log₂ n⌉` qubits.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from slackfree.basics import Bits, Indices, Mask, Sparse, Vector
from slackfree.problems.checks import Unsuitable, tidy
from slackfree.problems.model import Rows
from slackfree.problems.program.statement import Statement


@dataclass(frozen=True, eq=False)
class Coded:
    name: str
    members: Indices
    """In their order."""
    level: int
    """How many neighbours may be other than zero."""

    @property
    def cases(self) -> int:
        return max(len(self.members) - self.level + 1, 1)

    @property
    def codes(self) -> Bits:
        """`(case, bit)`. Neighbouring cases differ in one bit, so no other code allows the member that they share."""
        numbers = np.arange(self.cases)[:, None]
        return np.asarray((numbers ^ numbers >> 1) >> np.arange((self.cases - 1).bit_length()) & 1, dtype=np.uint8)

    def ruled_out(self, bit: int, value: int) -> Indices:
        """The members that must be zero where this bit has this value."""
        allowed = np.convolve(self.codes[:, bit] == value, np.ones(self.level))
        return np.asarray(self.members[allowed == 0])

    def code_at(self, values: Vector) -> Bits:
        """Of the first case that holds the first member in use."""
        return np.asarray(self.codes[min(int((values[self.members] != 0).argmax()), self.cases - 1)])

    def excess(self, values: Vector) -> int:
        """How many members too far apart the ones in use lie. In an SOS1 set, how many too many they are."""
        in_use = np.flatnonzero(values[self.members])
        reach = len(in_use) if self.level == 1 or not len(in_use) else int(np.ptp(in_use)) + 1
        return max(reach - self.level, 0)


@dataclass(frozen=True, eq=False)
class Switches:
    rows: Rows
    """Over the linear form's columns, and then the switches."""
    names: list[str]
    members: Indices
    """The variables that they turn off."""
    coded: list[Coded]
    """Their bits are the last switches."""


def all_sets(program: Statement) -> list[Coded]:
    found = []
    for level, sets in enumerate((program.sos, program.sos2), 1):
        for number in range(0 if sets is None else sets.shape[0]):
            span = slice(*sets.indptr[number : number + 2])
            members = sets.indices[span][np.argsort(sets.data[span], kind="stable")]
            found.append(Coded(f"SOS{level} set {number + 1}", members, level))
    return found


def switches_for(program: Statement, rows: Rows, lower: Vector, upper: Vector) -> Switches:
    """`rows` always bind. An SOS1 set with a binary member has no code: it is one row, with a flag for each member."""
    sets = all_sets(program)
    is_flagged = [each.level == 1 and (program.is_literal or program.is_binary[each.members].any()) for each in sets]
    flagged = [each for each, flag in zip(sets, is_flagged, strict=True) if flag]
    coded = [each for each, flag in zip(sets, is_flagged, strict=True) if not flag and each.cases > 1]
    for each in [*flagged, *coded]:
        for column in each.members[np.isinf(upper - lower)[each.members]].tolist():
            cause = f"Variable {program.names[column]!r} is in an SOS{each.level} set, and so needs bounds."
            raise Unsuitable(cause, column)

    switched = _members(flagged)
    switched = switched[~program.is_binary[switched]]
    names = [f"{program.names[column]} in use" for column in switched]
    names += [f"{each.name} bit {bit}" for each in coded for bit in range(each.codes.shape[1])]
    unit = sparse.eye_array(len(lower) + len(names), format="csr")
    links = _flag_rows(flagged, switched, lower, upper, unit)
    if coded:
        links += _code_rows(coded, _Sums(rows, lower, upper), len(lower) + len(switched), unit.shape[0])
    return Switches(links, names, np.append(switched, _members(coded)), coded)


def _members(sets: list[Coded]) -> Indices:
    return np.unique(np.concatenate([np.empty(0, dtype=np.int64), *(each.members for each in sets)]))


def _flag_rows(sets: list[Coded], switched: Indices, lower: Vector, upper: Vector, unit: Sparse) -> Rows:
    flags = np.arange(len(lower))
    flags[switched] = len(lower) + np.arange(len(switched))
    on, members = unit[flags[switched]], unit[switched]
    links = sparse.vstack([members - on * upper[switched, None], on * lower[switched, None] - members])
    starts = np.cumsum([0, *(len(each.members) for each in sets)])
    columns = flags[np.concatenate([np.empty(0, dtype=np.int64), *(each.members for each in sets)])]
    counts = sparse.csr_array((np.ones(len(columns)), columns, starts), (len(sets), unit.shape[0]))
    return Rows.at_most(links, np.zeros(2 * len(switched))) + Rows.at_most(counts, np.ones(len(sets)))


class _Sums:
    """The most that some variables, none of them negative, can sum to."""

    def __init__(self, rows: Rows, lower: Vector, upper: Vector) -> None:
        rows += Rows.at_most(-rows.matrix, -rows.limits)[rows.equal]
        self.lower, self.upper, self.columns = lower, upper, rows.matrix.tocsc()
        self.room = rows.limits - tidy(rows.matrix.maximum(0)) @ lower - tidy(rows.matrix.minimum(0)) @ upper

    def most(self, members: Indices) -> float:
        """A row such as `Σ λ = 1` gives far less than the bounds, and makes the relaxation as sharp as it can be."""
        terms = self.columns[:, members].tocoo()
        rows, places = np.unique(terms.row, return_inverse=True)
        least = np.full(len(rows), np.inf)
        np.minimum.at(least, places, terms.data)
        holds_all: Mask = (np.bincount(places, minlength=len(rows)) == len(members)) & (least > 0)
        by_rows = self.lower[members].sum() + self.room[rows[holds_all]].clip(min=0) / least[holds_all]
        return float(by_rows.min(initial=self.upper[members].sum()))


def _code_rows(sets: list[Coded], sums: _Sums, first: int, columns: int) -> Rows:
    """`side·Σ y <= most·[the bit has its other value]`, for the members that a value rules out."""
    entries: list[tuple[int, int, float]] = []
    limits: list[float] = []
    bits = ((each, bit) for each in sets for bit in range(each.codes.shape[1]))
    for switch, (each, bit) in enumerate(bits, first):
        for value in (0, 1):
            members = each.ruled_out(bit, value)
            signed, plain = members[sums.lower[members] < 0], members[sums.lower[members] >= 0]
            groups = [(plain.tolist(), 1.0, sums.most(plain))] if len(plain) else []
            groups += [([member], 1.0, sums.upper[member]) for member in signed]
            groups += [([member], -1.0, -sums.lower[member]) for member in signed]
            for group, side, most in groups:
                entries += [(len(limits), member, side) for member in group]
                entries.append((len(limits), switch, most if value else -most))
                limits.append(most * value)
    table = np.array(entries).reshape(-1, 3)
    matrix = sparse.csr_array((table[:, 2], tuple(table[:, :2].T.astype(np.int64))), (len(limits), columns))
    return Rows.at_most(tidy(matrix), np.array(limits))
