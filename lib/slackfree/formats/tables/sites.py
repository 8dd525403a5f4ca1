"""Graphs with coordinates: a table of sites with a radius, and the king's lattices `king-SIDE-SEED`."""

import re

import numpy as np

from slackfree.basics import Matrix
from slackfree.formats.tables.sheet import Row, Sheet, name_column
from slackfree.formats.tables.tours import EARTH_KM, check_axes, coordinates
from slackfree.problems import IndependentSet
from slackfree.problems.graphs.independent_set import pairs_within

FILLING = 0.8


def site_table(
    sheet: Sheet, line: int, keys: list[str], axes: dict[str, int], body: list[Row], radius: float
) -> IndependentSet:
    """The columns `x` and `y`, or `lat` and `lon`, and optionally `weight` and a name."""
    check_axes(sheet, line, keys, axes)
    weighed = [column for column, key in enumerate(keys) if key in ("weight", "weights", "profit", "value")][:1]
    weights = sheet.numbers(body, weighed, "a weight")[:, 0] if weighed else np.ones(len(body))
    labels = sheet.labels(body, name_column(keys, [*axes.values(), *weighed], body))
    points = coordinates(sheet, axes, body)
    if "x" in axes:
        return IndependentSet.from_sites(points, radius, weights, labels)
    places, sites = _on_the_globe(points)
    chord = 2 * EARTH_KM * np.sin(min(radius / (2 * EARTH_KM), np.pi / 2))
    return IndependentSet(weights, pairs_within(places, chord), labels, sites=sites, name="sites")


def _on_the_globe(degrees: Matrix) -> tuple[Matrix, Matrix]:
    """In kilometres: in space, and as seen from above their middle, for pictures and atoms."""
    longitudes, latitudes = np.radians(degrees).T
    places = EARTH_KM * np.column_stack(
        [np.cos(latitudes) * np.cos(longitudes), np.cos(latitudes) * np.sin(longitudes), np.sin(latitudes)]
    )
    x, y, z = places.sum(axis=0)
    turn, tilt = np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))
    east = (-np.sin(turn), np.cos(turn), 0.0)
    north = (-np.sin(tilt) * np.cos(turn), -np.sin(tilt) * np.sin(turn), np.cos(tilt))
    return places, places @ np.array([east, north]).T


def king_named(name: str) -> IndependentSet | None:
    found = re.fullmatch(r"king-([1-9][0-9]{0,2})-([0-9]{1,6})", name)
    return king_lattice(int(found[1]), int(found[2])) if found else None


def king_lattice(side: int, seed: int) -> IndependentSet:
    """Four in five squares of a board, drawn at random. Two are joined if a king can step between them."""
    squares = np.sort(np.random.RandomState(seed).permutation(side**2)[: round(FILLING * side**2)])
    sites = np.column_stack([squares % side, squares // side])
    return IndependentSet.from_sites(sites, 1.5, name=f"king-{side}-{seed}")
