"""Bounds that follow because one of several indicator rows must bind, as for a variable that equals a minimum."""

import numpy as np

from slackfree.basics import Indices, Mask, Vector
from slackfree.problems.integers import implied_bounds
from slackfree.problems.model import Rows
from slackfree.problems.program.statement import Statement


def bounds_by_cases(
    program: Statement, sure: Rows, rows: Rows, origins: Indices, lower: Vector, upper: Vector
) -> tuple[Vector, Vector]:
    """A missing bound is the loosest that any case implies. The `sure` rows are those of `rows` that always bind."""
    for cases in _alternatives(program, sure):
        lower, upper = implied_bounds(sure, lower, upper, whole=False)
        if np.isfinite(upper - lower).all():
            break
        found = [implied_bounds(sure + rows[np.isin(origins, case)], lower, upper, whole=False) for case in cases]
        lower, upper = np.min([low for low, _ in found], axis=0), np.max([high for _, high in found], axis=0)
    return lower[: program.size], upper[: program.size]


def _alternatives(program: Statement, sure: Rows) -> list[list[Indices]]:
    """For each row that asks for exactly one of some switches: the indicator rows that each of them turns on."""
    if program.indicators is None:
        return []
    numbers, switches, states = program.indicators.astype(np.int64).T
    is_switch: Mask = np.isin(np.arange(sure.matrix.shape[1]), switches[states == 1])
    alternatives = []
    for row in np.flatnonzero(sure.equal & (sure.limits == 1) & (abs(sure.matrix) @ ~is_switch == 0)):
        members = sure.matrix[[row]].indices
        if len(members):
            alternatives.append([numbers[(switches == member) & (states == 1)] for member in members])
    return alternatives
