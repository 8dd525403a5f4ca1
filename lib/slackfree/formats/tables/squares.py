"""Square tables, which hold distances or a QUBO."""

from slackfree.formats.tables.separators import is_number
from slackfree.formats.tables.sheet import Row


def square_of(rows: list[Row]) -> tuple[list[str], list[Row]] | None:
    """The names, if any, and the rows of a square table. Its size may stand above, and names above or at the left."""
    if len(rows) > 1 and [cell for cell in rows[0][1] if cell] == [str(len(rows) - 1)]:
        rows = rows[1:]
    if not rows:
        return None
    first, width = rows[0][1], len(rows[-1][1])
    above = len(rows) == width + 1 or not any(map(is_number, first)) or (not first[0] and len(rows) > 1)
    body = rows[above:]
    left = width - len(body)
    if left not in (0, 1) or not body or any(len(cells) != width for _, cells in body):
        return None
    names = [cells[0] for _, cells in body] if left else first[-len(body) :] if above else []
    if above and first[-len(body) :] != names:
        return None
    # Numbers serve as names only where they count the variables.
    counted = names in ([str(k + start) for k in range(len(body))] for start in (0, 1))
    if names and any(map(is_number, names)) and not (counted and above):
        return None
    return names, [(line, cells[left:]) for line, cells in body]
