"""Distances from coordinates, rounded as TSPLIB defines them (Reinelt, 1991)."""

from collections.abc import Callable
from functools import partial

import numpy as np

from slackfree.basics import Matrix


def _norms(points: Matrix, order: float = 2) -> Matrix:
    return np.array([np.linalg.norm(points - point, ord=order, axis=1) for point in points])


def _rounded(points: Matrix, order: float) -> Matrix:
    return np.floor(_norms(points, order) + 0.5)


def _pseudo_euclidean(points: Matrix) -> Matrix:
    squares = np.array([((points - point) ** 2).sum(axis=1) for point in points])
    return np.asarray(np.ceil(np.sqrt(squares / 10)))


def degrees(points: Matrix) -> Matrix:
    """From TSPLIB's DDD.MM, degrees and minutes."""
    whole = np.trunc(points)
    return np.asarray(whole + (points - whole) * 5 / 3)


def arcs(latitudes: Matrix, longitudes: Matrix) -> Matrix:
    """Great-circle angles between points given in radians."""
    sin, cos = np.sin(latitudes), np.cos(latitudes)
    cosines = np.outer(sin, sin) + np.outer(cos, cos) * np.cos(longitudes[:, None] - longitudes)
    return np.asarray(np.arccos(np.clip(cosines, -1, 1)))


def _geographical(points: Matrix) -> Matrix:
    # The published optima rest on this short π and this radius.
    return np.floor(6378.388 * arcs(*(3.141592 * degrees(points) / 180).T) + 1)


METRICS: dict[str, Callable[[Matrix], Matrix]] = {
    **{
        f"{name}_{axes}D": partial(_rounded, order=order)
        for name, order in (("EUC", 2), ("MAN", 1), ("MAX", np.inf))
        for axes in (2, 3)
    },
    "CEIL_2D": lambda points: np.ceil(_norms(points)),
    "ATT": _pseudo_euclidean,
    "GEO": _geographical,
}
