"""The first point: the rounded relaxation."""

from dataclasses import dataclass

import numpy as np

from slackfree.basics import FREE, Bits
from slackfree.reduce import Reduction
from slackfree.rounds.landscape import Landscape
from slackfree.rounds.relaxation import WHOLE, Relaxed, relax
from slackfree.rounds.walk import Walk


@dataclass(frozen=True)
class Start:
    most_coefficients: int = 300_000
    """Past this size no LP is solved, and the dual's own subproblem is the relaxation."""
    steepness: float = 1e3
    """The LP breaks a row only at this multiple of its weight, so it has a solution even if the model has none."""
    half: float = 0.01
    """A value this close to a half decides nothing."""
    cores: int = 20
    """Rounds could not visit more undecided variables than this many cores hold."""
    released: int = 3
    """At first, the guiding LP may change one of the point's ones for each so many qubits."""


START = Start()


def first_walk(landscape: Landscape, reduction: Reduction, budget: int) -> Walk:
    point = _rounded(landscape, reduction, budget)
    if not reduction.by_guess:
        # What is proved overrules the rounding.
        point = np.where(reduction.fixing == FREE, point, reduction.fixing)
    return Walk(point.astype(np.uint8), landscape.first_weights, budget / START.released)


def _rounded(landscape: Landscape, reduction: Reduction, budget: int) -> Bits:
    """Halves round down, so a graph starts from the empty set.

    With too many halves, the relaxation is rounded as for a single core, in order of reduced cost and with
    propagation: that is the `reduction`.
    """
    if landscape.connected:
        reduced_costs = landscape.model.profits - landscape.columns.T @ landscape.dual.multipliers
        return landscape.problem.subproblem().maximise(reduced_costs)
    relaxed = _relaxation(landscape)
    if relaxed is None or (np.abs(relaxed.values - 0.5) < START.half).sum() > START.cores * budget:
        return np.asarray(reduction.fixing == 1, dtype=np.uint8)
    return (relaxed.values > 0.5 + WHOLE).astype(np.uint8)


def _relaxation(landscape: Landscape) -> Relaxed | None:
    if landscape.rows.matrix.nnz > START.most_coefficients:
        return None
    weights = START.steepness * landscape.first_weights[:-1]
    profits = landscape.profits(np.full(landscape.problem.variables, 0.5))
    return relax(profits, landscape.rows, weights + landscape.prices, weights - landscape.prices)
