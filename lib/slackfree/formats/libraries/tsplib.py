"""TSPLIB files of tours, symmetric or not."""

import re

import numpy as np

from slackfree.basics import Matrix
from slackfree.formats.text.numbers import Numbers
from slackfree.formats.text.source import Source, quoted
from slackfree.problems import MAX_CITIES, METRICS, Problem, Tsp, degrees

KEYWORD = re.compile(r"\s*(DIMENSION\s*[:=]|EDGE_WEIGHT_TYPE|NODE_COORD_SECTION|TYPE\s*:\s*A?TSP)", re.IGNORECASE)
_KEYS = ("TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT")
# Each layout as the triangle that it fills row by row. A column layout mirrors the opposite row layout.
_TRIANGLES = {
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
}
Section = list[tuple[int, list[str]]]


def tsplib(source: Source) -> list[Problem]:
    header, sections = _split(source)

    def entry(key: str) -> tuple[int, str]:
        if key not in header:
            raise source.error(source.last, f"the header has no {key}. Is the file cut short?")
        return header[key]

    def section(key: str) -> Section:
        if key not in sections:
            raise source.error(source.last, f"there is no {key}. Is the file cut short?")
        return sections[key]

    line, kind = header.get("TYPE", (0, "TSP"))
    if "VRP" in kind:
        raise source.error(
            line, "vehicle routing is not read from this format; write it as an LP file, with a load for each stop."
        )
    if kind not in ("TSP", "ATSP"):
        raise source.error(line, f"this file is of TYPE {quoted(kind)}; only TSP and ATSP are supported.")
    if "FIXED_EDGES_SECTION" in sections:
        raise source.error(sections["FIXED_EDGES_SECTION"][0][0], "fixed edges are not supported.")
    line, word = entry("DIMENSION")
    count = source.count(word, line, "the number of cities", MAX_CITIES, 3)
    line, metric = entry("EDGE_WEIGHT_TYPE")
    if metric == "EXPLICIT":
        distances = _explicit(source, section("EDGE_WEIGHT_SECTION"), count, *entry("EDGE_WEIGHT_FORMAT"))
        shown = sections.get("DISPLAY_DATA_SECTION")
        return [Tsp(distances, (), _points(source, shown, count, 2)[1] if shown else np.empty((0, 2)))]
    if metric not in METRICS:
        raise source.error(line, f"{quoted(metric)} is not one of EXPLICIT, {', '.join(METRICS)}.")
    labels, points = _points(source, section("NODE_COORD_SECTION"), count, 3 if "3D" in metric else 2)
    return [Tsp(METRICS[metric](points), labels, degrees(points)[:, ::-1] if metric == "GEO" else points[:, :2])]


def _split(source: Source) -> tuple[dict[str, tuple[int, str]], dict[str, Section]]:
    header: dict[str, tuple[int, str]] = {}
    sections: dict[str, Section] = {}
    current: Section | None = None
    for line, words in source.words(("#",)):
        key, *rest = re.sub("[:=]", " ", " ".join(words)).upper().split() or [""]
        if key in sections or (key in header and rest[:1] != [header[key][1]]):
            raise source.error(line, f"{key} is given twice.")
        if key.endswith("_SECTION"):
            current = sections[key] = [(line, rest)]
        elif key in _KEYS and rest:
            header[key], current = (line, rest[0]), None
        elif key in ("EOF", "NAME", "COMMENT", "DISPLAY_DATA_TYPE"):
            current = None
        elif current is not None:
            current.append((line, words))
    return header, sections


def _explicit(source: Source, section: Section, count: int, line: int, layout: str) -> Matrix:
    numbers = Numbers(source, section)
    numbers.line = section[0][0]
    if layout == "FULL_MATRIX":
        distances = numbers.take(count * count, "distances").reshape(count, count)
    elif layout in _TRIANGLES:
        triangle, offset = _TRIANGLES[layout]
        values = numbers.take(count * (count + 1) // 2 - abs(offset) * count, "distances")
        distances = np.zeros((count, count))
        distances[triangle(count, offset)] = values
        distances = distances + distances.T
    else:
        raise source.error(line, f"{quoted(layout)} is not one of FULL_MATRIX, {', '.join(_TRIANGLES)}.")
    numbers.finish()
    return distances


def _points(source: Source, section: Section, count: int, axes: int) -> tuple[tuple[int, ...], Matrix]:
    points: dict[int, list[float]] = {}
    for line, words in (row for row in section if row[1]):
        if len(words) != axes + 1:
            raise source.error(line, f"expected a city and {axes} coordinates, found {quoted(' '.join(words))}.")
        city = source.count(words[0], line, "a city", 1e15)
        if city in points:
            raise source.error(line, f"city {city} is listed twice.")
        points[city] = [source.number(word, line, "a coordinate") for word in words[1:]]
    if len(points) != count:
        hint = " Is the file cut short?" if len(points) < count else ""
        raise source.error(section[-1][0], f"DIMENSION is {count}, but {len(points)} cities are listed.{hint}")
    return tuple(points), np.array(list(points.values()))
