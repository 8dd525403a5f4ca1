"""The first point: the rounded relaxation."""

import numpy as np

from slackfree.basics import FREE
from slackfree.reduce import Reduction
from slackfree.rounds.landscape import Landscape
from slackfree.rounds.relaxation import relax
from slackfree.rounds.walk import Walk

MAX_COEFFICIENTS = 300_000
"""Past this size no LP is solved, and the dual's own subproblem is the relaxation."""
SWEEP = 20


def first_walk(land: Landscape, reduction: Reduction, budget: int) -> Walk:
    """Halves round down, so a graph starts from the empty set.

    Where more variables are undecided than `SWEEP` cores hold, rounds could not visit them all. The relaxation is
    then rounded as for a single core, in order of reduced cost and with propagation: that is the `reduction`.
    """
    relaxed, gains = None, land.dual.gains
    if not land.connected and land.rows.matrix.nnz <= MAX_COEFFICIENTS:
        steep, middle = 1e3 * land.first_weights[:-1], np.full(len(gains), 0.5)
        relaxed = relax(land.profits(middle), land.rows, steep + land.prices, steep - land.prices)
    guesses = reduction.fixing
    if land.connected:
        point = land.problem.subproblem().maximise(land.model.profits - land.columns.T @ land.dual.multipliers)
    elif relaxed is None or (np.abs(relaxed.values - 0.5) < 0.01).sum() > SWEEP * budget:
        point = (guesses == 1).astype(np.uint8)
    else:
        point = (relaxed.values > 0.5 + 1e-6).astype(np.uint8)
    if not reduction.by_guess:
        point = np.where(guesses == FREE, point, guesses).astype(np.uint8)
    return Walk(point, land.first_weights, budget / 3)
