"""A TSP as a CSV table: cities with coordinates, or a distance matrix."""

import re
from collections import Counter

import numpy as np

from slackfree.formats.tables.separators import is_number
from slackfree.formats.tables.sheet import Row, Sheet, name_column, typed_labels
from slackfree.problems import MAX_CITIES, Problem, Tsp, arcs

EARTH_KM = 6371.0
AXES = {"x": "x", "y": "y", "lat": "lat", "latitude": "lat"} | dict.fromkeys(("lon", "lng", "long", "longitude"), "lon")


def city_table(sheet: Sheet, line: int, keys: list[str], axes: dict[str, int], body: list[Row]) -> Problem:
    if set(axes) not in ({"x", "y"}, {"lat", "lon"}) or "z" in keys:
        raise sheet.source.error(line, "expected either the columns 'x' and 'y', or 'lat' and 'lon'.")
    if len(body) > MAX_CITIES:
        raise sheet.source.error(body[MAX_CITIES][0], f"{len(body):,} cities are past the limit of {MAX_CITIES:,}.")
    columns = [axes["x"], axes["y"]] if "x" in axes else [axes["lon"], axes["lat"]]
    points, labels = sheet.numbers(body, columns, "a coordinate"), sheet.labels(body, name_column(keys, columns, body))
    if "x" in axes:
        return Tsp.from_coordinates(points, labels)
    for row in np.flatnonzero((np.abs(points) > (360, 90)).any(axis=1)):
        raise sheet.source.error(body[row][0], "these are no degrees of latitude and longitude.")
    return Tsp(np.round(EARTH_KM * arcs(*np.radians(points[:, ::-1]).T), 3), labels, points)


def names_a_matrix(header: list[str], body: list[Row]) -> bool:
    """Its names stand above and at the left. A matrix without names also repeats itself so, but starts with 0."""
    if is_number(header[0]):
        return False
    return len(header) > 2 and len(body) > 1 and all(cells[0] in header[1:] for _, cells in body)


def distance_table(sheet: Sheet, rows: list[Row]) -> Problem:
    """Names may stand above, at the left, or both. A triangle or the diagonal may be blank."""
    source, (line, first), width = sheet.source, rows[0], len(rows[0][1])
    above = (
        names_a_matrix(first, rows[1:])
        or len(rows) == width + 1
        or (len(rows) == width and not is_number(first[0]) and first[0] not in ("", "-"))
    )
    body = rows[above:]
    if width - len(body) not in (0, 1) or (
        width > len(body) and not above and is_number(first[0]) and not re.search("^[^eE]*[1-9]", first[0])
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
