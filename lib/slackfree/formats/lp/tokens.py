"""A cursor over the words of one section of an LP file."""

import re
from itertools import count

from slackfree.basics import InputError
from slackfree.formats.text.source import Source, quoted

RELATIONS = {"<": -1, "<=": -1, "=<": -1, "=": 0, "==": 0, ">": 1, ">=": 1, "=>": 1}

_NUMBER = r"(?:[0-9]+(?:,[0-9]+|\.?[0-9]*)|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
# A name may hold indices in square brackets, as Gurobi writes them.
_NAME = r"[^-+*^/:<>=\[\]\s0-9.,](?:[^-+*^:<>=\[\]\s]|\[[^\[\]\s]*\])*"
_TOKEN = re.compile(rf"(?P<number>{_NUMBER})|(?P<name>{_NAME})|(?P<mark><?->|=[<>]|[<>=]=?|\S)")


class Tokens:
    def __init__(self, source: Source) -> None:
        self.source, self.position = source, 0
        self.line = 0
        """The line of the last token taken."""
        self.tokens: list[tuple[str, str | None, int]] = []
        self.texts: list[tuple[int, str]] = []

    def add(self, line: int, text: str) -> list[str]:
        """Returns the names in the text."""
        tokens = [(found[0], found.lastgroup, line) for found in _TOKEN.finditer(text)]
        self.tokens += tokens
        self.texts.append((line, text))
        return [word for word, kind, _ in tokens if kind == "name"]

    def last(self) -> str:
        return self.tokens[-1][0] if self.tokens else ""

    def __bool__(self) -> bool:
        return self.position < len(self.tokens)

    def _ahead(self, offset: int = 0) -> tuple[str, str | None, int]:
        index = self.position + offset
        return self.tokens[index] if index < len(self.tokens) else ("", None, self.line)

    def _take(self) -> str:
        word, _, self.line = self._ahead()
        self.position += 1
        return word

    def peek(self, offset: int = 0) -> str:
        return self._ahead(offset)[0]

    def expected(self, what: str) -> InputError:
        word, _, line = self._ahead()
        return self.source.error(line, f"expected {what}, found {quoted(word) if word else 'nothing'}.")

    def accept(self, word: str) -> bool:
        return self.peek().lower() == word and bool(self._take())

    def at_number(self) -> bool:
        return self._ahead()[1] == "number"

    def at_name(self) -> bool:
        return self._ahead()[1] == "name" and not self.at_label()

    def at_label(self) -> bool:
        return self._ahead(1)[0] == ":"

    def at_limit(self) -> bool:
        """Whether a signed number and a relation come next."""
        offset = next(offset for offset in count() if self.peek(offset) not in ("+", "-"))
        word, kind, _ = self._ahead(offset)
        return (kind == "number" or word.lower() in ("inf", "infinity")) and self._ahead(offset + 1)[0] in RELATIONS

    def on_same_line(self) -> bool:
        return bool(self) and self._ahead()[2] == self.line

    def next_line(self) -> int:
        return self._ahead()[2]

    def skip_label(self) -> None:
        if self.at_label():
            self._take()
            self._take()

    def sign(self) -> float:
        sign = 1.0
        while self.peek() in ("+", "-"):
            sign *= -1.0 if self._take() == "-" else 1.0
        return sign

    def number(self) -> float:
        return self.source.number(self._take(), self.line, "a coefficient")

    def name(self) -> str:
        if not self.at_name():
            raise self.expected("a variable")
        return self._take()

    def relation(self) -> int:
        """-1 for at most, 0 for equal, 1 for at least."""
        if self.peek() not in RELATIONS:
            raise self.expected("<=, >= or =")
        return RELATIONS[self._take()]

    def limit(self) -> str:
        return ("-" if self.sign() < 0 else "") + self._take()
