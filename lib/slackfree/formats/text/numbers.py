"""Reading a run of numbers that may wrap over lines."""

from collections.abc import Iterable
from itertools import dropwhile, islice

import numpy as np

from slackfree.basics import Vector
from slackfree.formats.text.source import NUMBER, Source, quoted

Lines = Iterable[tuple[int, list[str]]]


def below_title(lines: Lines) -> Lines:
    """Skip the lines of prose above the first line of numbers."""

    def prose(line: tuple[int, list[str]]) -> bool:
        words = line[1]
        return 2 * sum(bool(NUMBER.fullmatch(word)) for word in words) < len(words) + (not words[0][0].isdigit())

    return dropwhile(prose, lines)


class Numbers:
    """A cursor. It allocates only for what the file holds, whatever a header claims."""

    def __init__(self, source: Source, lines: Lines) -> None:
        self.source, self.line = source, 1
        self.words = ((line, word) for line, words in lines for word in words)

    def take(self, count: int, what: str, signed: bool = True) -> Vector:
        values = []
        for self.line, word in islice(self.words, count):  # noqa: B020
            values.append(self.source.number(word, self.line, f"the {what}"))
            if values[-1] < 0 and not signed:
                raise self.source.error(self.line, f"the {what} cannot be negative, but one is {word}.")
        if len(values) < count:
            raise self.source.error(
                self.line, f"expected {count:,} {what}, found {len(values):,}. Is the file cut short?"
            )
        return np.array(values)

    def count(self, what: str, limit: int, least: int = 0) -> int:
        for self.line, word in self.words:  # noqa: B020
            return self.source.count(word, self.line, what, limit, least)
        raise self.source.error(self.line, f"expected {what}, found nothing. Is the file cut short?")

    def finish(self) -> None:
        for line, word in self.words:
            raise self.source.error(line, f"found {quoted(word)} after all that the header announces.")
