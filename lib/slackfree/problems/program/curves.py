"""Piecewise linear functions, written as a mixture of two neighbouring points: an SOS2 set of further variables."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from slackfree.basics import Matrix
from slackfree.problems import checks
from slackfree.problems.checks import Unsuitable
from slackfree.problems.program.extension import Extension, Fields, reach

STRAIGHT = 1e-14
"""A point at which the curve turns by less than this is no corner, and needs no variable."""


class Curve(NamedTuple):
    argument: int
    value: int | None
    """The variable that equals the function. Without one, the function is a term of the objective."""
    points: Sequence[Sequence[float]]
    """From left to right. Two with the same argument make a jump."""
    slopes: tuple[float, float] | None = None
    """Before the first point and after the last. By default the outer pieces go on."""


def with_curves(fields: Fields) -> Fields:
    if not fields["curves"]:
        return fields
    extension, (lower, upper) = Extension(fields), reach(fields)
    for number, curve in enumerate(fields["curves"], 1):
        argument = fields["names"][curve.argument]
        if np.isinf(upper[curve.argument] - lower[curve.argument]):
            raise Unsuitable(
                f"Variable {argument!r} has a piecewise linear function, and so needs bounds.", curve.argument
            )
        points = _corners(_spanning(curve, argument, lower[curve.argument], upper[curve.argument]))
        name, costs = f"function {number} of {argument}", points[:, 1] * (curve.value is None)
        shares = [extension.variable(f"point {k} in {name}", 0, 1, True, cost) for k, cost in enumerate(costs, 1)]
        extension.row(name, dict.fromkeys(shares, 1.0), 1.0, 1.0)
        for variable, coordinates in zip((curve.argument, curve.value), points.T, strict=True):
            if variable is not None:
                extension.row(name, dict(zip(shares, coordinates, strict=True)) | {variable: -1.0}, 0.0, 0.0)
        # A convex cost is least on two neighbours of itself. A model with no other choice keeps the set, to be solved.
        is_convex = curve.value is None and (_turns(points) * (-1 if fields["maximise"] else 1) >= 0).all()
        if not is_convex or fields["continuous"].all():
            extension.sos2.append(shares)
    return extension.joined([])


def _spanning(curve: Curve, argument: str, lower: float, upper: float) -> Matrix:
    """The points, with any that it takes to reach the argument's bounds, and without the pieces beyond those."""
    points = checks.numbers(curve.points, f"points of the function of {argument!r}", (None, 2))
    steps = np.diff(points, axis=0)
    if len(points) < (1 if curve.slopes else 2) or (steps[:, 0] < 0).any():
        cause = f"The piecewise linear function of {argument!r} needs two points or more, from left to right."
        raise Unsuitable(cause, curve.argument)
    before, after = curve.slopes or (rise / run if run else 0.0 for run, rise in steps[[0, -1]].tolist())
    (first, first_value), (last, last_value) = points[[0, -1]].tolist()
    if lower < first:
        points = np.vstack([(lower, first_value + before * (lower - first)), points])
    if upper > last:
        points = np.vstack([points, (upper, last_value + after * (upper - last))])
    points = checks.numbers(points, f"values of the function of {argument!r} at its bounds", (None, 2))
    start, end = np.searchsorted(points[:, 0], lower), np.searchsorted(points[:, 0], upper, side="right")
    start -= points[start, 0] > lower
    return np.asarray(points[start : end + (points[end - 1, 0] < upper)])


def _turns(points: Matrix) -> Matrix:
    """At each inner point, the sine of the angle by which the curve turns upwards."""
    steps = np.diff(points, axis=0)
    steps /= np.hypot(*steps.T)[:, None]
    return np.asarray(steps[:-1, 0] * steps[1:, 1] - steps[:-1, 1] * steps[1:, 0])


def _corners(points: Matrix) -> Matrix:
    points = np.asarray(points[np.append(True, np.diff(points, axis=0).any(axis=1))])
    if len(points) < 3:
        return points
    # The middle one of three points above each other may lie outside the other two.
    is_corner = (np.abs(_turns(points)) > STRAIGHT) | (points[:-2, 0] == points[2:, 0])
    return np.asarray(points[np.concatenate([[True], is_corner, [True]])])
