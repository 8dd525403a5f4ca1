"""An answer as a `.sol` file. HiGHS's layout is written, and those of Gurobi, SCIP and CBC are read too."""

from collections.abc import Iterable
from typing import Any

from slackfree.formats.answers.names import REPAIRED, Entry, as_json, as_read, exact_name, stands_for_value
from slackfree.formats.text.source import NUMBER, Source


def as_sol(values: dict[Any, float], objective: float, repaired: bool) -> str:
    """HiGHS counts the lines above the columns, so the comments come last."""
    words = _words(map(str, values))
    lines = ["Model status", "Unknown", "", "# Primal solution values", "Feasible", f"Objective {objective!r}"]
    lines.append(f"# Columns {len(values)}")
    lines += [f"{words[str(name)]} {value!r}" for name, value in values.items()]
    lines += [f"# Name {word} {as_json(name)}" for name, word in words.items() if word != name]
    if repaired:
        lines.append(f"# This answer is {REPAIRED}, and is not a measured shot.")
    return "\n".join(lines) + "\n"


def _words(names: Iterable[str]) -> dict[str, str]:
    """A word of its own for each name, with underscores for spaces as solvers write them."""
    words = {name: "_".join(as_read(name).split()) or "_" for name in names}
    taken = {name for name, word in words.items() if word == name}
    for name in [name for name in words if name not in taken]:
        stem, number = words[name], 1
        while words[name] in taken:
            number += 1
            words[name] = f"{stem}_{number}"
        taken.add(words[name])
    return words


def sol_entries(source: Source) -> list[Entry] | None:
    """None if the file holds no answer, not even one in which nothing is chosen."""
    lines = [(line, text.split()) for line, text in enumerate(source.lines, 1) if text.strip()]
    heading = next((k for k, (_, words) in enumerate(lines) if words[:2] == ["#", "Columns"]), None)
    if heading is None:
        return _among_remarks(lines) or None
    exact = {
        words[2]: exact_name(source, line, source.lines[line - 1].split(maxsplit=3)[3])
        for line, words in lines[heading:]
        if words[:2] == ["#", "Name"] and len(words) > 3
    }
    entries = []
    for line, words in lines[heading + 1 :]:
        # HiGHS lists the rows and the duals too, under further comments. A variable may also be named #.
        if words[0] == "#" and not (len(words) == 2 and NUMBER.fullmatch(words[1])):
            break
        if len(words) == 2:
            entries.append((line, exact.get(words[0], words[0]), words[1]))
    return entries if entries or lines[heading][1][2:] == ["0"] else None


def _among_remarks(lines: list[tuple[int, list[str]]]) -> list[Entry]:
    entries: list[Entry] = []
    for line, words in lines:
        if len(words) == 4 and words[0].isdigit():
            # CBC gives the index before the name, and the reduced cost after the value.
            words = words[1:3]
        is_entry = len(words) == 2 or (len(words) > 2 and words[2].startswith("(obj"))
        if is_entry and words[0] not in ("#", "=obj=") and (entries or stands_for_value(words[1])):
            entries.append((line, words[0], words[1]))
    return entries
