"""A name that a file cannot hold as it is gets a stand-in there, and its exact spelling beside it, as JSON."""

import json
import re
from typing import Any

from slackfree.formats.text.decoding import lines_of
from slackfree.formats.text.source import NUMBER, Source, quoted

Entry = tuple[int, str, str]
"""A line's number, the name on it, and the value as it is written."""
REPAIRED = "repaired classically"
_CONTROLS = re.compile("[\0-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")
"""They could rewrite a terminal or break a row, and half of a surrogate pair has no UTF-8."""
_FAILED = re.compile(r"[+-]?(nan|inf|infinity)|#?n/a|#[a-z/0]+[!?]", re.IGNORECASE)
"""What programs and spreadsheets write where they have no number."""


def stands_for_value(word: str) -> bool:
    """Whether a line with this value is an entry, and no heading. One that failed is then refused, and not skipped."""
    return bool(NUMBER.fullmatch(word) or _FAILED.fullmatch(word))


def on_one_line(name: str) -> str:
    return _CONTROLS.sub(" ", name)


def as_read(text: str) -> str:
    """What a line of this text is once it has been written and loaded."""
    return lines_of(on_one_line(text))[0]


def as_json(content: Any, indent: int | None = None) -> str:
    """In the names' own letters, unless loading the file would change one."""
    text = json.dumps(content, indent=indent, ensure_ascii=False, allow_nan=False)
    lines = text.replace("\n", "")
    return text if as_read(lines) == lines else json.dumps(content, indent=indent, allow_nan=False)


def exact_name(source: Source, line: int, spelling: str) -> str:
    try:
        return str(json.loads(spelling if spelling.startswith('"') else ""))
    except ValueError:
        raise source.error(line, f"expected an exact name in double quotes, found {quoted(spelling)}.") from None
