"""A linear program whose rows may be broken at their weights. It names variables, and never gives them values."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from slackfree.basics import Vector
from slackfree.problems import LinearProgram, Rows

WHOLE = 1e-6
"""A value this close to 0 or 1 is no fraction."""


@dataclass(frozen=True)
class Dive:
    """Rounding some fractions and solving again, so that an LP far from whole numbers still helps."""

    steps: int = 25
    one_in: int = 5
    """Each step rounds one fraction in so many, highest first."""
    noise: float = 0.2
    """Added to the fractions before they are ranked, so that dives differ."""


DIVE = Dive()


@dataclass(frozen=True, eq=False)
class Relaxed:
    values: Vector
    multipliers: Vector
    gains: Vector


def relax(
    profits: Vector, rows: Rows, over: Vector, under: Vector, dive: np.random.Generator | None = None
) -> Relaxed | None:
    """Maximise over `0 <= x <= 1`, paying `over` for each row's excess and `under` for an equality's shortfall.

    With `dive`, fractions are then rounded away. The multipliers and gains remain those of the first LP.
    """
    count = len(profits)
    scale = float(np.abs(profits).sum()) / max(count, 1) or 1.0
    sizes = rows.mean_coefficients

    # The columns are the variables, each row's excess, and each equality's shortfall.
    identity = sparse.eye_array(len(rows), format="csc")
    columns = [sparse.diags_array(1 / sizes) @ rows.matrix, -identity, identity[:, rows.equal]]
    elastic = Rows(sparse.hstack(columns, format="csr"), rows.limits / sizes, rows.equal)
    costs = np.concatenate([-profits, over * sizes, (under * sizes)[rows.equal]]) / scale
    upper = np.append(np.ones(count), np.full(len(costs) - count, np.inf))
    program = LinearProgram(costs, elastic, np.zeros(len(costs)), upper)
    if program.attempt() != "optimal":
        return None

    multipliers = scale * program.multipliers / sizes
    values = program.point[:count]
    if dive is not None:
        values = _dived(program, values, dive)
    return Relaxed(values, multipliers, profits - rows.matrix.T @ multipliers)


def _dived(program: LinearProgram, values: Vector, random: np.random.Generator) -> Vector:
    for _ in range(DIVE.steps):
        fractions = np.flatnonzero(np.abs(values - 0.5) < 0.5 - WHOLE)
        if not len(fractions):
            break
        highest_first = np.argsort(DIVE.noise * random.random(len(fractions)) - values[fractions])
        chosen = fractions[highest_first[: 1 + len(fractions) // DIVE.one_in]]
        # A value of a half or more always rounds up, and a smaller one with a chance in proportion.
        rounded = (values[chosen] > 0.5 * random.random(len(chosen))).astype(np.float64)
        program.set_bounds(chosen, rounded, rounded)
        if program.attempt() != "optimal":
            break
        values = program.point[: len(values)]
    return values
