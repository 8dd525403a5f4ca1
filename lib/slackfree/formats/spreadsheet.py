"""CSV tables: a knapsack, cities with coordinates, a distance matrix, or an edge list."""

import re
from collections import Counter

import numpy as np

from slackfree.formats.graphs import EDGE_HEADINGS, from_pairs
from slackfree.formats.sheet import Row, Sheet, read_sheet, typed_labels
from slackfree.formats.source import NUMBER, Source, quoted
from slackfree.problems.base import Problem
from slackfree.problems.checks import MAX_CITIES
from slackfree.problems.knapsack import Knapsack
from slackfree.problems.tsp.distances import arcs
from slackfree.problems.tsp.problem import Tsp

EARTH_KM = 6371.0
_PROFITS = ("profit", "profits", "value", "values")
_CAPACITIES = ("capacity", "capacities", "limit", "limits", "budget")
_NAMES = ("item", "items", "name", "id", "label", "city", "node", "")
_AXES = {
    "x": "x",
    "y": "y",
    "lat": "lat",
    "latitude": "lat",
    "lon": "lon",
    "lng": "lon",
    "long": "lon",
    "longitude": "lon",
}


def _key(heading: str) -> str:
    """A heading without its case, or a unit in brackets."""
    return re.sub(r"\s*[(\[].*", "", heading).strip(" :").lower()


def has_headings(source: Source) -> bool:
    words = {_key(word) for line in source.lines[:20] for word in re.split(r'[;,\t|"]', line)}
    return bool(words & set(_PROFITS)) or len(words & _AXES.keys()) > 1


def spreadsheet(source: Source) -> list[Problem]:
    sheet = read_sheet(source)
    for start, (line, cells) in enumerate(sheet.rows[:10]):
        keys, body = [_key(cell) for cell in cells], sheet.rows[start + 1 :]
        axes = {_AXES[key]: column for column, key in enumerate(keys) if key in _AXES}
        ends = [column for column, key in enumerate(keys) if key in EDGE_HEADINGS - {"weight"}]
        known = set(keys) & set(_PROFITS) or len(axes) > 1 or len(ends) == 2
        numeric = sum(bool(NUMBER.fullmatch(cell)) for cell in cells) > 1
        if _names_a_matrix(cells, body) or (not known and len(cells) > 2 and (numeric or len(body) == len(cells))):
            return [_matrix(sheet, sheet.rows[start:])]
        if not known:
            continue
        for number, row in body:
            if any(_key(cell) in ("total", "totals", "sum") for cell in row):
                raise source.error(number, "this row looks like a total; delete or rename it.")
            if any(cell and not key for key, cell in list(zip(keys, row, strict=True))[1:]):
                raise source.error(number, "this row has more cells than the header. Are commas also decimal marks?")
        if twice := [key for key, count in Counter(map(str.lower, cells)).items() if count > 1 and key]:
            raise source.error(line, f"the heading {quoted(twice[0])} is used twice.")
        if set(keys) & set(_PROFITS) and len(ends) != 2:
            return [_knapsack(sheet, keys, body)]
        if len(ends) == 2:
            return [from_pairs(source, [(number, [row[end] for end in ends]) for number, row in body])]
        return [_cities(sheet, line, keys, axes, body)]
    raise source.error(
        sheet.rows[0][0],
        "expected a header with 'profit' (a knapsack), 'x' and 'y' or 'lat' and 'lon' (cities), 'source' and "
        "'target' (a graph), or a square table of distances.",
    )


def _names_a_matrix(header: list[str], body: list[Row]) -> bool:
    """Its names stand above and at the left. A matrix without names also repeats itself so, but starts with 0."""
    if NUMBER.fullmatch(header[0]):
        return False
    return len(header) > 2 and len(body) > 1 and all(cells[0] in header[1:] for _, cells in body)


def _name_column(keys: list[str], taken: list[int], body: list[Row]) -> int | None:
    free = [column for column in range(len(keys)) if column not in taken]
    worded = [c for c in free if not any(NUMBER.fullmatch(cells[c]) for _, cells in body)]
    return next(
        iter([c for c in worded if keys[c] in _NAMES] or [c for c in free if keys[c] in _NAMES] or worded), None
    )


def _knapsack(sheet: Sheet, keys: list[str], body: list[Row]) -> Problem:
    """A row for each item, and one named 'capacity'. Every column with a capacity is a resource."""
    source, profit = sheet.source, next(column for column, key in enumerate(keys) if key in _PROFITS)
    # An item may be called "budget"; the capacity row is the one without a profit of its own.
    limits = [
        row
        for row in body
        if any(_key(cell) in _CAPACITIES for cell in row[1]) and not re.search("[1-9]", row[1][profit])
    ]
    if len(limits) != 1:
        found = f"found {len(limits)}" + ". Is the file cut short?" * (not limits) + "." * bool(limits)
        raise source.error(
            (limits or body or sheet.rows)[-1][0], f"expected one row named 'capacity', with no profit, {found}"
        )
    items = [row for row in body if row is not limits[0]]
    named = _name_column(keys, [profit], items)
    resources = [
        column
        for column, key in enumerate(keys)
        if column not in (profit, named) and key not in _NAMES
        and any(NUMBER.fullmatch(cells[column]) for _, cells in body)
    ]  # fmt: skip
    for column in resources:
        if not limits[0][1][column]:
            raise source.error(limits[0][0], f"the column {quoted(keys[column])} has no capacity.")
    table = sheet.numbers(
        [*items, (limits[0][0], [cell if c != profit else "0" for c, cell in enumerate(limits[0][1])])],
        [profit, *resources],
        "a profit, weight or capacity",
    )
    for row in np.flatnonzero((table[:, 1:] < 0).any(axis=1)):
        raise source.error([*items, *limits][row][0], "weights and capacities cannot be negative.")
    return Knapsack(table[:-1, 0], table[:-1, 1:].T, table[-1, 1:], sheet.labels(items, named))


def _cities(sheet: Sheet, line: int, keys: list[str], axes: dict[str, int], body: list[Row]) -> Problem:
    if set(axes) not in ({"x", "y"}, {"lat", "lon"}) or "z" in keys:
        raise sheet.source.error(line, "expected either the columns 'x' and 'y', or 'lat' and 'lon'.")
    if len(body) > MAX_CITIES:
        raise sheet.source.error(None, f"{len(body):,} cities are past the limit of {MAX_CITIES:,}.")
    columns = [axes["x"], axes["y"]] if "x" in axes else [axes["lon"], axes["lat"]]
    points, labels = sheet.numbers(body, columns, "a coordinate"), sheet.labels(body, _name_column(keys, columns, body))
    if "x" in axes:
        return Tsp.from_coordinates(points, labels)
    for row in np.flatnonzero((np.abs(points) > (360, 90)).any(axis=1)):
        raise sheet.source.error(body[row][0], "these are no degrees of latitude and longitude.")
    return Tsp(np.round(EARTH_KM * arcs(*np.radians(points[:, ::-1]).T), 3), labels, points)


def _matrix(sheet: Sheet, rows: list[Row]) -> Problem:
    """Names may stand above, at the left, or both. A triangle or the diagonal may be blank."""
    source, (line, first), width = sheet.source, rows[0], len(rows[0][1])
    above = (
        _names_a_matrix(first, rows[1:])
        or len(rows) == width + 1
        or (len(rows) == width and not NUMBER.fullmatch(first[0]) and first[0] not in ("", "-"))
    )
    body = rows[above:]
    if width - len(body) not in (0, 1) or (
        width > len(body) and not above and NUMBER.fullmatch(first[0]) and float(first[0].replace(",", ".")) == 0
    ):
        raise source.error(
            body[-1][0], f"a table of distances must be square, and this has {len(body)} rows of {width} cells."
        )
    left = width - len(body)
    names = sheet.labels(body, 0) if left else typed_labels(first) if above else ()
    headings = typed_labels(first[left:]) if above else names
    if Counter(headings) != Counter(names):
        raise source.error(line, "the names above the distances differ from those at their left.")
    columns = [left + headings.index(name) for name in names] or list(range(width))
    grid = [[cells[column] for column in columns] for _, cells in body]
    filled = [
        (number, ["0" if i == j and cell in ("", "-") else cell or grid[j][i] for j, cell in enumerate(grid[i])])
        for i, (number, _) in enumerate(body)
    ]
    return Tsp(sheet.numbers(filled, list(range(len(grid))), "a distance"), names)
