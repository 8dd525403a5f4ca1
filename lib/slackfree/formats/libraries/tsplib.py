"""TSPLIB files of tours, symmetric or not, and VRPLIB's of capacitated vehicle routing."""

import re

import numpy as np

from slackfree.basics import Matrix, Vector
from slackfree.formats.text.numbers import Numbers
from slackfree.formats.text.source import Source, quoted
from slackfree.problems import MAX_CITIES, METRICS, Problem, Routing, Tsp, degrees
from slackfree.problems.routing.problem import MAX_CUSTOMERS

KEYWORD = re.compile(
    r"\s*(DIMENSION\s*[:=]|EDGE_WEIGHT_TYPE|NODE_COORD_SECTION|TYPE\s*:\s*A?(TSP|CVRP))", re.IGNORECASE
)
_LIMITS_ON_ROUTES = ("DISTANCE", "VEHICLES_MAX_DISTANCE", "VEHICLES_MAX_DURATION", "VEHICLES_FIXED_COST")
_KEYS = ("TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "CAPACITY", "VEHICLES", *_LIMITS_ON_ROUTES)
_OF_ROUTING = ("NODE_COORD", "EDGE_WEIGHT", "DISPLAY_DATA", "DEMAND", "DEPOT")
"""The sections that plain routing has."""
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
    file = _File(source)
    line, kind = file.header.get("TYPE", (0, "CVRP" if "DEMAND_SECTION" in file.sections else "TSP"))
    if kind not in ("TSP", "ATSP", "CVRP", "ACVRP", "VRP"):
        raise source.error(line, f"this file is of TYPE {quoted(kind)}; only TSP, ATSP and CVRP are supported.")
    if "FIXED_EDGES_SECTION" in file.sections:
        raise source.error(file.sections["FIXED_EDGES_SECTION"][0][0], "fixed edges are not supported.")
    return [_routing(file) if "VRP" in kind else Tsp(*file.places(3, MAX_CITIES))]


class _File:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.header: dict[str, tuple[int, str]] = {}
        self.sections: dict[str, Section] = {}
        current: Section | None = None
        for line, words in source.words(("#",)):
            key, *rest = re.sub("[:=]", " ", " ".join(words)).upper().split() or [""]
            if key in self.sections or (key in self.header and rest[:1] != [self.header[key][1]]):
                raise source.error(line, f"{key} is given twice.")
            if key.endswith("_SECTION"):
                current = self.sections[key] = [(line, rest)]
            elif key in _KEYS and rest:
                self.header[key], current = (line, rest[0]), None
            elif key in ("EOF", "NAME", "COMMENT", "DISPLAY_DATA_TYPE"):
                current = None
            elif current is not None:
                current.append((line, words))

    def entry(self, key: str) -> tuple[int, str]:
        if key not in self.header:
            raise self.source.error(self.source.last, f"the header has no {key}. Is the file cut short?")
        return self.header[key]

    def count(self, key: str, what: str, most: float, least: int) -> int:
        line, word = self.entry(key)
        return self.source.count(word, line, what, most, least)

    def section(self, key: str) -> Section:
        if key not in self.sections:
            raise self.source.error(self.source.last, f"there is no {key}. Is the file cut short?")
        return self.sections[key]

    def places(self, least: int, most: int) -> tuple[Matrix, tuple[int, ...], Matrix]:
        """Their distances, their labels if the file has any, and where to draw them."""
        source, count = self.source, self.count("DIMENSION", "the number of cities", most, least)
        line, metric = self.entry("EDGE_WEIGHT_TYPE")
        if metric == "EXPLICIT":
            distances = _explicit(source, self.section("EDGE_WEIGHT_SECTION"), count, *self.entry("EDGE_WEIGHT_FORMAT"))
            shown = self.sections.get("DISPLAY_DATA_SECTION")
            return distances, (), _points(source, shown, count, 2)[1] if shown else np.empty((0, 2))
        if metric not in METRICS:
            raise source.error(line, f"{quoted(metric)} is not one of EXPLICIT, {', '.join(METRICS)}.")
        labels, points = _points(source, self.section("NODE_COORD_SECTION"), count, 3 if "3D" in metric else 2)
        return METRICS[metric](points), labels, degrees(points)[:, ::-1] if metric == "GEO" else points[:, :2]


def _routing(file: _File) -> Routing:
    """What would change the problem is refused, and never passed over."""
    source = file.source
    others = {key: file.header[key][0] for key in _LIMITS_ON_ROUTES if key in file.header}
    others |= {key: rows[0][0] for key, rows in file.sections.items() if key[: -len("_SECTION")] not in _OF_ROUTING}
    for key, line in others.items():
        raise source.error(line, f"{key} is not supported: a route is limited only by its vehicle's CAPACITY.")
    distances, labels, points = file.places(2, MAX_CUSTOMERS + 1)
    labels = labels or tuple(range(1, len(distances) + 1))
    demands, depot = _demands(file, labels), _depot(file, labels)
    capacity = file.count("CAPACITY", "the capacity", 1e15, 1)
    for place in np.flatnonzero(demands > capacity).tolist():
        cause = f"customer {labels[place]} asks for {demands[place]:.0f}, which is more than the CAPACITY."
        raise source.error(file.entry("CAPACITY")[0], cause)
    vehicles = file.count("VEHICLES", "the number of vehicles", 1e9, 1) if "VEHICLES" in file.header else None
    order = [depot, *(place for place in range(len(labels)) if place != depot)]
    return Routing(
        distances[np.ix_(order, order)],
        demands[order[1:]],
        capacity,
        vehicles,
        tuple(labels[place] for place in order),
        points[order] if len(points) else points,
        read_as=f"vehicle routing, with {'any number of' if vehicles is None else f'at most {vehicles:,}'} vehicles",
    )


def _demands(file: _File, labels: tuple[int, ...]) -> Vector:
    source, section, demands = file.source, file.section("DEMAND_SECTION"), dict.fromkeys(labels, -1)
    for line, words in (row for row in section if row[1]):
        place = source.count(words[0], line, "a customer", 1e15)
        if len(words) != 2 or demands.get(place) != -1:
            raise source.error(line, f"expected each place once with its demand, found {quoted(' '.join(words))}.")
        demands[place] = source.count(words[1], line, "a demand", 1e15)
    for place in (place for place, demand in demands.items() if demand < 0):
        raise source.error(section[-1][0], f"place {place} has no demand. Is the file cut short?")
    return np.array(list(demands.values()), dtype=np.float64)


def _depot(file: _File, labels: tuple[int, ...]) -> int:
    """Without a section for it, it is the first place."""
    source, section = file.source, file.sections.get("DEPOT_SECTION", [])
    depots = [(line, word) for line, words in section for word in words if word != "-1"]
    if not depots:
        return 0
    line, word = depots[-1]
    if len(depots) > 1 or (depot := source.count(word, line, "the depot", 1e15)) not in labels:
        raise source.error(line, "expected one depot, which is one of the places; several are not supported.")
    return labels.index(depot)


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
