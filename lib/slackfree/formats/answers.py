"""Answers as files, in the model's own names: `.sol`, `.csv` and `.json`."""

import csv
import io
import json
import re
from pathlib import Path
from typing import Any

from slackfree.basics import InputError, printable
from slackfree.formats.tables.separators import is_number
from slackfree.formats.tables.sheet import delimiter_of
from slackfree.formats.text.source import NUMBER, Source, load, quoted

ENDINGS = (".sol", ".csv", ".json")
_FORMULA = tuple("=+-@'")
"""A spreadsheet would run a cell that starts so, or drop its apostrophe."""


def check_place(path: Path, endings: tuple[str, ...] = ENDINGS) -> None:
    """Before any work, so that no answer is lost to a typing mistake."""
    if path.suffix.lower() not in endings:
        raise InputError(f"{path}: this file's name must end in {', '.join(endings)}.")
    if path.is_dir() or not path.absolute().parent.is_dir():
        raise InputError(f"{path}: name a file in a folder that exists.")


def write_answer(path: Path, values: dict[Any, float], objective: float, whole: dict[str, Any]) -> None:
    """`whole` is what a JSON file holds."""
    check_place(path)
    if path.suffix.lower() == ".json":
        text = json.dumps(whole, indent=1, ensure_ascii=False, allow_nan=False) + "\n"
    else:
        text = _as_sol(values, objective) if path.suffix.lower() == ".sol" else _as_csv(values)
    try:
        path.write_text(text, encoding="utf-8", newline="\n")
    except OSError as error:
        raise InputError(f"{path} cannot be written ({error.strerror}).") from None


def _as_sol(values: dict[Any, float], objective: float) -> str:
    """HiGHS's own layout, in which a name is one word."""
    head = ["Model status", "Unknown", "", "# Primal solution values", "Feasible", f"Objective {objective!r}"]
    columns = [f"{'_'.join(str(name).split())} {value!r}" for name, value in values.items()]
    return "\n".join([*head, f"# Columns {len(values)}", *columns]) + "\n"


def _as_csv(values: dict[Any, float]) -> str:
    def text(name: Any) -> Any:
        if not isinstance(name, str):
            return name
        looks_like_more = name.lstrip().startswith(_FORMULA) or (
            is_number(name) and not re.fullmatch("0|[1-9][0-9]{0,9}", name)
        )
        return f"'{printable(name)}" if looks_like_more else printable(name)

    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([("name", "value"), *((text(name), value) for name, value in values.items())])
    return out.getvalue()


def read_answer(path: Path) -> Any:
    """Values by name, or a list of names. It also reads what HiGHS, Gurobi, SCIP and CBC write."""
    source = load(path.expanduser())
    text = "\n".join(source.lines)
    if source.suffix == ".json" or text.lstrip().startswith("{"):
        return from_json(text, source)
    is_table = source.worksheet or source.suffix == ".csv" or (source.suffix != ".sol" and delimiter_of(source))
    values = {}
    for line, name, word in _table_entries(source) if is_table else _sol_entries(source):
        if name in values:
            raise source.error(line, f"{quoted(name)} is given twice.")
        values[name] = source.number(word, line, f"the value of {quoted(name)}")
    if not values:
        raise source.error(source.last, "expected lines of a name and a value, found none.")
    return values


def from_json(text: str, source: Source) -> Any:
    """A saved answer, the output of `solve --json`, or the solution alone."""
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise source.error(
            getattr(error, "lineno", 1), f"this is not valid JSON ({getattr(error, 'msg', 'too deep')})."
        ) from None
    for key in ("solution", "raw_solution"):
        if isinstance(content, dict) and isinstance(content.get(key, 0), dict | list | None):
            content = content[key]
    if not isinstance(content, dict | list):
        raise source.error(None, "this holds no solution: expected values by name, or a list of names.")
    return content


def _table_entries(source: Source) -> list[tuple[int, str, str]]:
    """A row without a value leaves its variable open."""
    reader = csv.reader(source.lines, delimiter=delimiter_of(source) or ",", skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise source.error(reader.line_num, f"this is not valid CSV ({error}).") from None
    first, names, values = _layout([cells for _, cells in rows])
    filled = [(line, cells) for line, cells in rows[first:] if len(cells) > max(names, values)]
    return [
        (line, cells[names].removeprefix("'"), cells[values])
        for line, cells in filled
        if cells[names] and cells[values]
    ]


def _layout(rows: list[list[str]]) -> tuple[int, int, int]:
    """The first row of data, and the columns of the names and the values. Without headings, they are the first two."""
    for number, cells in enumerate(rows):
        headings = [cell.lower() for cell in cells]
        if "value" in headings and len(headings) > 1:
            values = headings.index("value")
            return number + 1, headings.index("name") if "name" in headings else int(values == 0), values
        if len(cells) > 1 and is_number(cells[1]):
            return number, 0, 1
    return len(rows), 0, 1


def _sol_entries(source: Source) -> list[tuple[int, str, str]]:
    entries: list[tuple[int, str, str]] = []
    lines = [(line, text.split()) for line, text in enumerate(source.lines, 1) if text.strip()]
    # HiGHS lists the rows and the duals too, under further comments.
    first = next((k for k, (_, words) in enumerate(lines) if words[:2] == ["#", "Columns"]), None)
    for line, words in lines if first is None else lines[first + 1 :]:
        if words[0] == "#" and first is not None:
            break
        if len(words) == 4 and words[0].isdigit():
            # CBC gives the index before the name, and the reduced cost after the value.
            words = words[1:3]
        is_entry = len(words) == 2 or (len(words) > 2 and words[2].startswith("(obj"))
        if is_entry and words[0] not in ("#", "=obj=") and (entries or NUMBER.fullmatch(words[1])):
            entries.append((line, words[0], words[1]))
    return entries
