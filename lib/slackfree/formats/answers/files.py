"""Writing and reading an answer, in the layout that its file's ending or content calls for."""

import json
from pathlib import Path
from typing import Any

from slackfree.basics import InputError
from slackfree.formats.answers.names import as_json
from slackfree.formats.answers.routes import Routes, routes_as_csv, routes_as_sol, routes_in
from slackfree.formats.answers.sol import as_sol, sol_entries
from slackfree.formats.answers.table import as_csv, table_entries
from slackfree.formats.tables.sheet import delimiter_of
from slackfree.formats.text.source import Source, load, quoted

ENDINGS = (".sol", ".csv", ".json")


def check_place(path: Path, endings: tuple[str, ...] = ENDINGS) -> None:
    """Before any work, so that no answer is lost to a typing mistake."""
    if path.suffix.lower() not in endings:
        raise InputError(f"{path}: this file's name must end in {', '.join(endings)}.")
    if path.is_dir() or not path.absolute().parent.is_dir():
        raise InputError(f"{path}: name a file in a folder that exists.")


def write_answer(path: Path, values: dict[Any, float] | Routes, objective: float, whole: dict[str, Any]) -> None:
    """`whole` is what a JSON file holds. If its `repaired` is true, the other kinds say so too."""
    check_place(path)
    ending, repaired = path.suffix.lower(), bool(whole.get("repaired"))
    if ending == ".json":
        text = as_json(whole, indent=1) + "\n"
    elif isinstance(values, list):
        text = routes_as_sol(values, objective, repaired) if ending == ".sol" else routes_as_csv(values, repaired)
    elif ending == ".sol":
        text = as_sol(values, objective, repaired)
    else:
        text = as_csv(values, repaired)
    try:
        path.write_text(text, encoding="utf-8", newline="\n")
    except OSError as error:
        raise InputError(f"{path} cannot be written ({error.strerror}).") from None


def read_answer(path: Path) -> Any:
    """Values by name, a list of names, or routes. It also reads what HiGHS, Gurobi, SCIP and CBC write."""
    source = load(path.expanduser())
    text = "\n".join(source.lines)
    if source.suffix == ".json" or text.lstrip().startswith("{"):
        return from_json(text, source)
    if routes := routes_in(source):
        return routes
    is_table = source.worksheet or source.suffix == ".csv" or (source.suffix != ".sol" and delimiter_of(source))
    entries = table_entries(source) if is_table else sol_entries(source)
    if entries is None:
        raise source.error(source.last, "expected lines of a name and a value, found none.")
    values = {}
    for line, name, word in entries:
        if name in values:
            raise source.error(line, f"{quoted(name)} is given twice.")
        values[name] = source.number(word, line, f"the value of {quoted(name)}")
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
