"""From bytes to lines of text, and doubts about the labels in them."""

import codecs
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable

from slackfree.basics import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Word processors swap in these spaces and minus signs; joined files leave marks; DOS ends with Ctrl-Z.
_PLAIN = str.maketrans(
    dict.fromkeys("\xa0\u2007\u2009\u202f", " ") | {"\u2212": "-"} | dict.fromkeys("\ufeff\u200b\x1a")
)
# As in browsers, the five bytes that Windows-1252 leaves out stand for themselves, so distinct labels stay distinct.
_WINDOWS = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))


def decode(data: bytes, name: str, chosen: str | None) -> tuple[str, bool]:
    """The text, and whether its encoding is a guess. A byte-order mark outranks the `chosen` encoding."""
    encoding = next((encoding for mark, encoding in _MARKS.items() if data.startswith(mark)), None)
    if chosen and not encoding and not data.startswith(codecs.BOM_UTF8):
        return _as_chosen(data, name, chosen), False
    start = data[:400]
    if encoding is None and start.count(0) > len(start) // 3:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8-sig"), False
    except UnicodeDecodeError as error:
        if encoding:
            cause = f"this is neither text nor whole {encoding.upper()}. Is it cut short?"
            raise InputError(f"{name}, line {_line(data, error)}: {cause}") from None
        # Digits and keywords are the same in every legacy code page, so only labels depend on this guess.
        return data.removeprefix(codecs.BOM_UTF8).decode("latin-1").translate(_WINDOWS), True


def _as_chosen(data: bytes, name: str, encoding: str) -> str:
    try:
        text = data.decode(encoding)
        text.encode()
    except UnicodeError as error:
        cause = f"this is not {encoding} text; try another --text-encoding."
        raise InputError(f"{name}, line {_line(data, error)}: {cause}") from None
    except (LookupError, ValueError):
        raise InputError(f"Unknown --text-encoding {encoding!r}; use a name such as cp1251, gbk or cp932.") from None
    return text


def _line(data: bytes, error: UnicodeError) -> int:
    return data.count(b"\n", 0, getattr(error, "start", 0)) + 1


def lines_of(text: str) -> list[str]:
    """Composed Unicode, so that an accent is the same however it was typed."""
    if not text.isascii() or "\x1a" in text:
        text = unicodedata.normalize("NFC", text.translate(_PLAIN))
    if "\r" in text:
        text = (
            (re.sub(r"(?<!\r)\r+\n", "\n", text) if "\r\r" in text else text).replace("\r\n", "\n").replace("\r", "\n")
        )
    return text.split("\n")


def doubt_of_guess(labels: Iterable[str]) -> str | None:
    """What to say of labels that were read as Windows-1252. Western words have few accents in a row, and no signs."""
    foreign = [label for label in labels if not label.isascii()]
    wrong = [label for label in foreign if re.search(r"[^\0-\x7f]{3}|[\x80-\x9f£¤¥¦§¨¬¯±¶¸¹³¼½¾×÷ƒ†‡ˆ‰˜]", label)]
    if wrong:
        return (
            f"this is not UTF-8, and as Windows-1252 the label {wrong[0]!r} looks wrong; "
            "name the encoding with --text-encoding, such as cp1250, cp1251, gbk or cp932."
        )
    if foreign:
        return (
            f"this is not UTF-8, so labels such as {foreign[0]!r} were read as Windows-1252; "
            "--text-encoding names another encoding."
        )
    return None


def doubt_of_twins(labels: Iterable[int | str]) -> str | None:
    """What to say of labels that a person would take for one."""
    alike = defaultdict(list)
    for label in map(str, labels):
        alike[" ".join(unicodedata.normalize("NFKC", label).casefold().split())].append(label)
    twins = [" and ".join(map(repr, group[:4])) for group in alike.values() if len(group) > 1]
    more = f", with {len(twins) - 5:,} more such groups," if len(twins) > 5 else ""
    return (
        f"the labels {'; '.join(twins[:5])}{more} differ only in case or width, and are kept apart." if twins else None
    )
