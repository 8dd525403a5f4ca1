"""Routes as files: CVRPLIB's `.sol`, which counts the places from 0, and a table with a row for each stop."""

import csv
import io
import re
from collections import defaultdict
from typing import Any

from slackfree.formats.answers.names import REPAIRED
from slackfree.formats.answers.table import as_cell
from slackfree.formats.text.source import Source

_ROUTE = re.compile(r"\s*Route\s*#?\s*[0-9]+\s*:(.*)", re.IGNORECASE)
_HEADINGS = ("route", "stop", "customer")
Routes = list[list[Any]]


def routes_as_sol(routes: Routes, objective: float, repaired: bool) -> str:
    """A label that is no number stands as it is."""
    stops = [[str(stop - 1 if isinstance(stop, int) else stop) for stop in route] for route in routes]
    lines = [f"Route #{number}: {' '.join(route)}" for number, route in enumerate(stops, 1)]
    lines.append(f"Cost {int(objective) if objective.is_integer() else objective}")
    if repaired:
        lines.append(f"# This answer is {REPAIRED}, and is not a measured shot.")
    return "\n".join(lines) + "\n"


def routes_as_csv(routes: Routes, repaired: bool) -> str:
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow([*_HEADINGS, *["note"] * repaired])
    for number, route in enumerate(routes, 1):
        writer.writerows([number, order, as_cell(stop), *[REPAIRED] * repaired] for order, stop in enumerate(route, 1))
    return out.getvalue()


def routes_in(source: Source) -> Routes | None:
    """None if the file has neither layout."""
    if listed := [found[1].split() for line in source.lines if (found := _ROUTE.match(line))]:
        return [[int(word) + 1 if re.fullmatch("-?[0-9]{1,15}", word) else word for word in words] for words in listed]
    header = re.match(r'"?route"?([,;\t|])"?stop"?\1"?customer\b', source.lines[0], re.IGNORECASE)
    if not header:
        return None
    routes = defaultdict(list)
    for line, text in enumerate(source.lines[1:], 2):
        if any(cells := next(csv.reader([text[:10_000]], delimiter=header[1]), [])):
            if len(cells) < len(_HEADINGS):
                raise source.error(line, "expected a route, a stop's number on it, and a customer.")
            routes[cells[0]].append((source.number(cells[1], line, "a stop"), cells[2].strip().removeprefix("'")))
    return [[customer for _, customer in sorted(stops)] for stops in routes.values()]
