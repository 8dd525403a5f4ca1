"""The method of multipliers."""

import numpy as np

from slackfree.basics import Indices, Vector
from slackfree.basics.jit import kernel
from slackfree.duals.oracle import Oracle
from slackfree.duals.steps import Steps

INNER_STEPS, SWEEPS = 5, 10
PENALTY = 0.1
"""Where each row's `μ` starts. It may fall a hundredfold, and rise ten thousandfold."""

Entries = tuple[Indices, Indices, Vector]


def augmented(oracle: Oracle) -> None:
    """Maximise `f + λ·s - Σ (μ/2) s²` with `s = b - Ax`, then set `λ ← λ - μs` and adapt `μ`.

    Inequalities enter in Rockafellar's form, so a slack row costs nothing. `x` runs over mixtures of the
    subproblem's solutions, and each maximisation starts from the last.
    """
    (_by_coordinates if oracle.relaxation.separable else _by_frank_wolfe)(oracle)


def _by_coordinates(oracle: Oracle) -> None:
    """The mixtures are the unit box. Each row has its own `μ`, which grows while its residual keeps its sign."""
    cut, steps = oracle.evaluate(np.zeros(oracle.size)), Steps(oracle, first=PENALTY, longest=10)
    x, slack, multipliers = cut.point.copy(), cut.slope, cut.at
    columns, profits = oracle.matrix.tocsc(), oracle.model.profits / oracle.scale
    entries = columns.indptr.astype(np.int64), columns.indices.astype(np.int64), columns.data
    offset, oracle.primal = oracle.model.constant / oracle.scale, x
    # With its sweeps, a step costs about four calls.
    oracle.ration(4 * oracle.relaxation.effort)
    while not oracle.done:
        oracle.augmentation = penalties = steps.lengths.clip(1e-2 * PENALTY, 1e4 * PENALTY)
        shifted = multipliers - penalties * slack
        _sweep(x, shifted, profits, entries, penalties, oracle.lower)
        slack, multipliers = (multipliers - shifted) / penalties, oracle.evaluate(shifted).at
        steps.record(multipliers)
        # This method has a primal point, so it can tell when it has arrived: `x` holds the rows and meets the bound.
        broken = np.abs(np.where(np.isfinite(oracle.lower), np.minimum(slack, 0), slack))
        apart = abs(oracle.best - offset - profits @ x) + np.abs(multipliers) @ broken
        if broken.max() <= 1e-6 and apart <= 1e-6 * abs(oracle.best):
            return


@kernel
def _sweep(x: Vector, shifted: Vector, profits: Vector, columns: Entries, penalties: Vector, lower: Vector) -> None:
    """Coordinate ascent on `x`, keeping `shifted = λ - μs`. Later sweeps take only the fractional variables."""
    starts, row, weight = columns
    for sweep in range(SWEEPS):
        for i in range(len(x)):
            if sweep and (x[i] == 0 or x[i] == 1):
                continue
            gain, curvature = profits[i], 1e-100
            for k in range(starts[i], starts[i + 1]):
                gain -= weight[k] * max(shifted[row[k]], lower[row[k]])
                curvature += penalties[row[k]] * weight[k] ** 2
            new = min(max(x[i] + gain / curvature, 0.0), 1.0)
            if new != x[i]:
                for k in range(starts[i], starts[i + 1]):
                    shifted[row[k]] += penalties[row[k]] * weight[k] * (new - x[i])
                x[i] = new


def _by_frank_wolfe(oracle: Oracle) -> None:
    """The gradient at a mixture is the plain Lagrangian at `λ - μs`, so each step is one oracle call."""
    multipliers = np.zeros(oracle.size)
    cut = oracle.evaluate(multipliers)
    value, slack = cut.intercept, cut.slope
    first = penalty = 0.3 / (float(np.linalg.norm(slack)) or 1.0)
    while not oracle.done:
        for _ in range(INNER_STEPS):
            cut = oracle.evaluate(multipliers - penalty * slack)
            gain, change = cut.intercept - value, cut.slope - slack
            share = _best_share(oracle, multipliers - penalty * slack, penalty, gain, change)
            value, slack = value + share * gain, slack + share * change
            if oracle.done:
                break
        multipliers = oracle.project(multipliers - penalty * slack)
        # Frank-Wolfe slows as the penalty grows, so the growth is capped.
        oracle.augmentation = penalty = min(1.05 * penalty, 30 * first)


def _best_share(oracle: Oracle, shifted: Vector, penalty: float, gain: float, change: Vector) -> float:
    """How much of the new solution to mix in: bisection on the slope of the augmented Lagrangian."""
    low, high = 0.0, 1.0
    for _ in range(20):
        share = (low + high) / 2
        rising = gain + oracle.project(shifted - penalty * share * change) @ change > 0
        low, high = (share, high) if rising else (low, share)
    return (low + high) / 2
