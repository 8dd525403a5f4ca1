"""MPS lines that are not just words between spaces, rewritten so that they are."""

import re

_SPACE = "\ue000"
"""A character of private use, which stands for a space within a name."""
_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_GAPS = (0, 3, 12, 13, 22, 23, 36, 37, 38, 47, 48)
_COMMENT = re.compile(r"^(\s*\S+\s+\S+.*?)\s\$.*")


def without_comments(lines: list[str]) -> list[str]:
    """From its third word on, a line may end in a comment that begins with `$`."""
    return [_COMMENT.sub(r"\1", line) if "$" in line else line for line in lines]


def by_columns(lines: list[str]) -> list[str]:
    """In the fixed layout a field is known by its place, so a name may hold spaces."""
    return [
        _fields(line) if line.strip() and all(line[gap : gap + 1] in " " for gap in _GAPS) else line for line in lines
    ]


def _fields(line: str) -> str:
    if "'MARKER'" in line.upper():
        return f" {line[4:12].strip().replace(' ', _SPACE)} {line[12:]}"
    return " " + " ".join(line[start:end].strip().replace(" ", _SPACE) for start, end in _FIELDS)


def restored(text: str) -> str:
    return text.replace(_SPACE, " ")
