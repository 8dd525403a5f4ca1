"""A TSP as a CSV table: cities with coordinates, or a distance matrix."""

import re
from collections import Counter

import numpy as np

from slackfree.basics import Matrix
from slackfree.formats.tables.separators import is_number
from slackfree.formats.tables.sheet import Row, Sheet, name_column, typed_labels
from slackfree.formats.tables.squares import square_of
from slackfree.formats.text.numbers import below_title
from slackfree.formats.text.source import Source
from slackfree.problems import MAX_CITIES, Problem, Tsp, arcs

_NO_ROAD = ("-", "inf", "infinity", "∞")
EARTH_KM = 6371.0
AXES = {"x": "x", "y": "y", "lat": "lat", "latitude": "lat"} | dict.fromkeys(("lon", "lng", "long", "longitude"), "lon")


def check_axes(sheet: Sheet, line: int, keys: list[str], axes: dict[str, int]) -> None:
    if set(axes) not in ({"x", "y"}, {"lat", "lon"}) or "z" in keys:
        raise sheet.source.error(line, "expected either the columns 'x' and 'y', or 'lat' and 'lon'.")


def coordinates(sheet: Sheet, axes: dict[str, int], body: list[Row]) -> Matrix:
    """`x` and `y`, or else longitude and latitude."""
    if "x" in axes:
        return sheet.numbers(body, [axes["x"], axes["y"]], "a coordinate")
    points = sheet.numbers(body, [axes["lon"], axes["lat"]], "a coordinate")
    for row in np.flatnonzero((np.abs(points) > (360, 90)).any(axis=1)):
        raise sheet.source.error(body[row][0], "these are no degrees of latitude and longitude.")
    return points


def city_table(sheet: Sheet, line: int, keys: list[str], axes: dict[str, int], body: list[Row]) -> Problem:
    check_axes(sheet, line, keys, axes)
    if len(body) > MAX_CITIES:
        raise sheet.source.error(body[MAX_CITIES][0], f"{len(body):,} cities are past the limit of {MAX_CITIES:,}.")
    points, labels = coordinates(sheet, axes, body), sheet.labels(body, name_column(keys, list(axes.values()), body))
    if "x" in axes:
        return Tsp.from_coordinates(points, labels)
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
    return _tour(sheet, [(number, cells) for (number, _), cells in zip(body, grid, strict=True)], names)


def bare_distances(source: Source) -> list[Problem]:
    """A square of numbers with spaces between them. Its size may stand above."""
    rows = list(below_title(source.words()))
    if (square := square_of(rows)) is None:
        raise source.error(source.last, "expected a square of distances, with as many rows as columns.")
    names, body = square
    return [_tour(Sheet(source, " ", body), body, typed_labels(names) if names else ())]


def _tour(sheet: Sheet, rows: list[Row], names: tuple[int | str, ...]) -> Problem:
    """A blank cell takes the distance of the way back, and one that says `inf` or `-` has no road."""
    count = len(rows)
    if count > MAX_CITIES:
        raise sheet.source.error(rows[MAX_CITIES][0], f"{count:,} cities are past the limit of {MAX_CITIES:,}.")
    grid = [[cell or rows[j][1][i] for j, cell in enumerate(cells)] for i, (_, cells) in enumerate(rows)]
    missing = np.array([[cell.lower() in _NO_ROAD for cell in cells] for cells in grid])
    filled = [
        (number, ["0" if missing[i, j] or (i == j and not cell) else cell for j, cell in enumerate(grid[i])])
        for i, (number, _) in enumerate(rows)
    ]
    distances = sheet.numbers(filled, list(range(count)), "a distance")
    tour = Tsp(np.where(missing, np.inf, distances), names)
    if type(tour) is not Tsp and not looks_like_distances(distances):
        raise sheet.source.error(rows[0][0], "one-way distances cannot be negative, and need a diagonal of zeros.")
    return tour


def looks_like_distances(table: Matrix) -> bool:
    """A city is no way from itself, or in some tables further than any other."""
    diagonal, others = table.diagonal(), table[~np.eye(len(table), dtype=bool)]
    return bool((others >= 0).all() and (not diagonal.any() or diagonal.min() > others.max(initial=0)))
