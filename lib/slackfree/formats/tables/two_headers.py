"""Tables whose header takes two rows: names over units, or groups over names."""

from collections import Counter
from collections.abc import Collection

from slackfree.formats.tables.separators import is_number
from slackfree.formats.tables.sheet import NAME_HEADINGS, Row, Sheet, heading_key
from slackfree.formats.tables.tours import names_a_matrix
from slackfree.formats.text.source import quoted

_CORNERS = (*NAME_HEADINGS, "unit", "units", "-", "text", "string", "str")


def with_one_header(sheet: Sheet, known: Collection[str]) -> list[Row]:
    """`known` are the headings that have a meaning."""
    rows = sheet.rows
    for start in range(min(len(rows) - 2, 10)):
        (line, top), (second, below), body = rows[start], rows[start + 1], rows[start + 2 :]
        if any(map(is_number, top + below)):
            break
        if names_a_matrix(below, body) and not names_a_matrix(top, rows[start + 1 :]):
            return rows[start + 1 :]
        if names_a_matrix(top, body) and below[0] not in top[1:]:
            return [(line, top), *body]
        numeric = [c for c in range(len(top)) if all(is_number(cells[c]) or not cells[c] for _, cells in body)]
        keys = [heading_key(cell) for cell in below]
        repeats = sum(key in known for key in keys) > 1 or not any(keys)
        worded = any(below[c] and any(cells[c] for _, cells in body) for c in numeric)
        if not any(heading_key(cell) in known for cell in top) or not (repeats or worded):
            continue
        if keys[0] not in _CORNERS and keys[0] not in known:
            sheet.source.notice(
                second, f"the row {quoted(', '.join(below))} holds no number, so it is taken as a header."
            )
        shared = Counter(top)
        merged = [
            b if not a else b if heading_key(b) in known and (repeats or heading_key(a) not in known)
            else f"{a} {b}" if shared[a] > 1 else a
            for a, b in zip(top, below, strict=True)
        ]  # fmt: skip
        merged[0] = merged[0] if top[0] or keys[0] not in _CORNERS else ""
        return [(line, merged), *body]
    return rows
