"""The one place where bytes become lines of text and words become numbers."""

import bz2
import gzip
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from slackfree.basics import InputError, Reading
from slackfree.formats.text.decoding import decode, lines_of
from slackfree.formats.text.workbook import is_workbook, worksheets
from slackfree.problems import MAX_MAGNITUDE, Problem

MAX_BYTES = 256 * 2**20

_PACKERS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ": lzma.open,
    b"BZh9": bz2.open,
}
_PACKED = (".gz", ".xz", ".bz2")
NUMBER = re.compile(r"[+-]?([0-9]+(?:[.,][0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")


@dataclass(frozen=True)
class Source:
    name: str
    lines: list[str]
    guessed_encoding: bool = False
    reading: Reading = field(default_factory=Reading)
    notices: list[str] = field(default_factory=list)
    worksheet: str | None = None
    """Its title, if the lines come from a workbook."""

    @property
    def _unpacked(self) -> Path:
        path = Path(self.name)
        return Path(path.stem) if path.suffix.lower() in _PACKED else path

    @property
    def stem(self) -> str:
        return self._unpacked.stem

    @property
    def suffix(self) -> str:
        return self._unpacked.suffix.lower()

    @property
    def last(self) -> int:
        """The last line that holds anything, which is where a fault of the whole file comes to light."""
        return next((line for line in range(len(self.lines), 0, -1) if self.lines[line - 1].strip()), 1)

    def error(self, line: int | None, cause: str) -> InputError:
        return InputError(f"{self.name}{f', line {line}' if line else ''}: {cause}")

    def notice(self, line: int | None, text: str) -> None:
        """Held back until the file has been read, so that a reading which is only tried says nothing."""
        self.notices.append(str(self.error(line, text)))

    def words(self, comments: tuple[str, ...] = ("#", "%", "//")) -> Iterator[tuple[int, list[str]]]:
        """The number and words of each line that holds anything before its comment."""
        for number, line in enumerate(self.lines, 1):
            for mark in comments:
                line = line.partition(mark)[0]
            if words := line.split():
                yield number, words

    def number(self, word: str, line: int, what: str, limit: float = MAX_MAGNITUDE) -> float:
        if not NUMBER.fullmatch(word):
            raise self.error(line, f"expected a number for {what}, found {quoted(word)}.")
        if re.fullmatch(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}", word):
            raise self.error(line, f"the comma in {word!r} may mark decimals or thousands; write it without one.")
        value = float(word.replace(",", "."))
        if abs(value) > limit:
            raise self.error(line, f"{quoted(word)} is too large for {what}; the limit is {limit:,.0f}.")
        return value

    def count(self, word: str, line: int, what: str, limit: float, least: int = 0) -> int:
        value = self.number(word, line, what, limit)
        if value != int(value) or value < least:
            raise self.error(line, f"expected a whole number from {least} for {what}, found {quoted(word)}.")
        return int(value)


def quoted(word: str) -> str:
    return repr(word if len(word) <= 30 else word[:27] + "...")


def load(path: Path, reading: Reading | None = None) -> Source:
    data, reading = _contents(path), reading or Reading()
    if is_workbook(data):
        return _first_worksheet(path.name, data, reading)
    text, guessed = decode(data, path.name, reading.text_encoding)
    if "\0" in text or data.startswith((b"PK\x03\x04", b"%PDF")):
        line = text.count("\n", 0, max(text.find("\0"), 0)) + 1
        raise InputError(f"{path.name}, line {line}: this is not a text file; save the problem as text, CSV or .xlsx.")
    if not text or text.isspace():
        raise InputError(f"{path.name}, line 1: the file is empty.")
    return Source(path.name, lines_of(text), guessed, reading)


def _first_worksheet(name: str, data: bytes, reading: Reading) -> Source:
    """The first that holds a number, since one of notes may come before it."""
    texts = worksheets(data, name, MAX_BYTES)
    if not texts:
        raise InputError(f"{name}, line 1: the workbook is empty.")
    title = next((title for title, text in texts.items() if re.search(r",-?[0-9.]+(,|\n)", text)), next(iter(texts)))
    source = Source(name, lines_of(texts[title]), reading=reading, worksheet=title)
    if len(texts) > 1:
        source.notice(None, f"only the worksheet {quoted(title)} is read, of {len(texts)} that hold anything.")
    return source


def _contents(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            start = file.peek(6)
            unpack = next((unpack for magic, unpack in _PACKERS.items() if start.startswith(magic)), None)
            data = bytes((unpack(file) if unpack else file).read(MAX_BYTES + 1))
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file.") from None
    except (EOFError, lzma.LZMAError, zlib.error, gzip.BadGzipFile):
        raise InputError(f"{path.name}, line 1: the compressed file is damaged or cut short.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror or error}).") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path.name}: the text is past the limit of {MAX_BYTES >> 20} MB.")
    return data


Reader = Callable[[Source], list[Problem]]
"""Returns every problem in the text, or raises `source.error(line, cause)`."""
