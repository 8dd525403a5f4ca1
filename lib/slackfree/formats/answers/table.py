"""An answer as a table of names and values."""

import csv
import io
import re
import unicodedata
from typing import Any

from slackfree.basics import printable
from slackfree.formats.answers.names import REPAIRED, Entry, as_json, as_read, exact_name, on_one_line, stands_for_value
from slackfree.formats.tables.separators import is_number, plain_numbers
from slackfree.formats.tables.sheet import delimiter_of
from slackfree.formats.text.source import Source

_FORMULA = tuple("=+-@'")
"""A spreadsheet would run a cell that starts so, or drop its apostrophe."""
_EXACT = "exact name"
_HEADER = re.compile(r'"?name"?([,;\t|])"?value\b', re.IGNORECASE)


def as_csv(values: dict[Any, float], repaired: bool) -> str:
    """A further column is there only when it has something to say."""
    columns = {"name": [as_cell(name) for name in values], "value": list(values.values())}
    exact = ["" if _name_in(as_read(str(as_cell(name)))) == str(name) != "" else as_json(name) for name in values]
    if any(exact):
        columns[_EXACT] = exact
    if repaired:
        columns["note"] = [REPAIRED] * len(values)
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(columns)
    writer.writerows(zip(*columns.values(), strict=True))
    return out.getvalue()


def as_cell(name: Any) -> Any:
    if not isinstance(name, str):
        return name
    visible = unicodedata.normalize("NFKC", printable(name)).lstrip()
    is_respelt = is_number(name) and not re.fullmatch("0|[1-9][0-9]{0,9}", name)
    return f"'{on_one_line(name)}" if visible.startswith(_FORMULA) or is_respelt else on_one_line(name)


def _name_in(cell: str) -> str:
    return cell.strip().removeprefix("'")


def table_entries(source: Source) -> list[Entry] | None:
    """A row without a value leaves its variable open. None if the table holds no answer, not even an empty one."""
    # The names may hold more semicolons than the table has commas.
    header = _HEADER.match(source.lines[0])
    delimiter = header[1] if header else delimiter_of(source) or ","
    reader = csv.reader((f"{line}\n" for line in source.lines), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise source.error(reader.line_num, f"this is not valid CSV ({error}).") from None
    first, columns = _layout([cells for _, cells in rows])
    names, values = [], []
    for line, cells in rows[first:]:
        row = {heading: cells[column] for heading, column in columns.items() if column < len(cells)}
        if row.get("value") and (row.get("name") or row.get(_EXACT)):
            names.append(exact_name(source, line, row[_EXACT]) if row.get(_EXACT) else _name_in(row["name"]))
            values.append((line, row["value"]))
    if not values:
        return [] if header and source.last == 1 else None
    numbers = plain_numbers(source, values, delimiter)
    return [(line, name, number) for (line, _), name, number in zip(values, names, numbers, strict=True)]


def _layout(rows: list[list[str]]) -> tuple[int, dict[str, int]]:
    """The first row of data, and the place of each column. Without headings, they are the first two."""
    for number, cells in enumerate(rows):
        headings = [cell.lower() for cell in cells]
        if "value" in headings and len(headings) > 1:
            places = {heading: headings.index(heading) for heading in ("name", "value", _EXACT) if heading in headings}
            return number + 1, {"name": int(places["value"] == 0)} | places
        if len(cells) > 1 and (is_number(cells[1]) or stands_for_value(cells[1])):
            return number, {"name": 0, "value": 1}
    for number, cells in enumerate(rows):
        if len(cells) > 1 and is_number(cells[0]):
            return number, {"name": 1, "value": 0}
    return len(rows), {}
