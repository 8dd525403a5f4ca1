"""The lines of an MPS file as arrays of words, so that a large file is read a block at a time."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import repeat
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from slackfree.basics import Indices, InputError, Mask, Vector
from slackfree.formats.text.source import Source, quoted
from slackfree.problems import MAX_MAGNITUDE

_FORTRAN = re.compile(r"^([+-]?[0-9.]+)[dD]([+-]?[0-9]+)$")
"""Its numbers of double precision have a D before the exponent."""
BLOCK = 4096
"""Lines at a time: few enough for their words to stay in the processor's cache."""
Words: TypeAlias = NDArray[Any]


@dataclass(frozen=True)
class Entries:
    """Entry `k` has the `counts[k]` words from `words[starts[k]]` on."""

    source: Source
    words: Words
    starts: Indices
    counts: Indices
    lines: Indices

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, keep: Mask | Indices | slice) -> Entries:
        return Entries(self.source, self.words, self.starts[keep], self.counts[keep], self.lines[keep])

    def word(self, offset: int | Indices) -> Words:
        return np.asarray(self.words[self.starts + offset])

    def entry(self, k: int) -> list[str]:
        return list(self.words[self.starts[k] : self.starts[k] + self.counts[k]])

    def error(self, k: int, cause: str) -> InputError:
        return self.source.error(int(self.lines[k]), cause)

    def require(self, sound: Mask, section: str) -> None:
        for k in np.flatnonzero(~sound).tolist():
            raise self.error(k, f"{quoted(' '.join(self.entry(k)))} is no entry of the {section} section.")

    def pairs(self, skipped: int | Indices) -> tuple[Entries, Indices]:
        """An entry for each name and value after the first words, and the entry that each came from."""
        wide = (self.counts - skipped) // 2
        origin = np.repeat(np.arange(len(self)), wide)
        starts = (self.starts + skipped)[origin] + 2 * (np.diff(origin, prepend=-1) == 0)
        return Entries(self.source, self.words, starts, np.full(len(origin), 2), self.lines[origin]), origin

    def found(self, offset: int | Indices, known: Mapping[str, int]) -> Indices:
        """The index of a word of each entry, or -1."""
        return np.fromiter(map(known.get, self.word(offset).tolist(), repeat(-1)), np.int64, len(self))

    def indices(self, offset: int | Indices, known: Mapping[str, int], what: str, section: str) -> Indices:
        found = self.found(offset, known)
        for k in np.flatnonzero(found < 0).tolist():
            raise self.error(k, f"{what} {quoted(self.word(offset)[k])} is not declared under {section}.")
        return found

    def numbers(self, offset: int | Indices, careful: Callable[[Source, str, int], float] | None = None) -> Vector:
        """Plain numbers at once. The rest go one by one to `careful`, which by default refuses large ones."""
        words = self.word(offset).tolist()
        joined, values = "".join(words), np.full(len(words), np.nan)
        try:
            if joined.isascii() and "_" not in joined:
                values = np.fromiter(map(float, words), np.float64, len(words))
        except ValueError:
            pass
        for k in np.flatnonzero(~(np.abs(values) <= MAX_MAGNITUDE)).tolist():
            word, line = _FORTRAN.sub(r"\1e\2", words[k]), int(self.lines[k])
            values[k] = careful(self.source, word, line) if careful else self.source.number(word, line, "a coefficient")
        return values


def blocks(source: Source) -> Iterator[Entries]:
    """Without blank lines and comments."""
    for first in range(0, len(source.lines), BLOCK):
        lines = source.lines[first : first + BLOCK]
        text = " \0 ".join(lines)
        if "*" in text:
            text = " \0 ".join(["" if line.lstrip().startswith("*") else line for line in lines])
        words = text.split()
        ends = np.append(_breaks(text, words), len(words))
        starts = np.append(0, ends[:-1] + 1)
        numbers = np.arange(len(lines)) + first + 1
        yield Entries(source, np.fromiter(words, object, len(words)), starts, ends - starts, numbers)[ends > starts]


def _breaks(text: str, words: list[str]) -> Indices:
    """Which words are the marks between lines."""
    if not text.isascii():
        return np.flatnonzero(np.array(words, dtype=object) == np.array("\0", dtype=object))
    codes = np.frombuffer(f" {text}".encode(), np.uint8)
    blank = (codes - np.uint8(28) < 5) | (codes - np.uint8(9) < 5)
    return np.flatnonzero(codes[1:][blank[:-1] & ~blank[1:]] == 0)
