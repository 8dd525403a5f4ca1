"""The method of multipliers."""

import numpy as np

from slackfree.basics import Vector
from slackfree.duals.oracle import Oracle

INNER_STEPS = 5


def augmented(oracle: Oracle) -> None:
    """Maximise `f + λ·s - (μ/2)|s|²` with `s = b - Ax`, then set `λ ← λ - μs` and let `μ` grow.

    Inequalities enter in Rockafellar's form, so a slack row costs nothing. The maximisation runs over
    mixtures of the subproblem's solutions, by Frank-Wolfe steps. The gradient at a mixture is the plain
    Lagrangian at `λ - μs`, so each step is one oracle call and yields a certified bound.
    """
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
