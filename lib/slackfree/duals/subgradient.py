"""The projected subgradient method, deflected and scaled."""

from collections.abc import Callable

import numpy as np

from slackfree.basics import Vector
from slackfree.duals.oracle import WORK, Cut, Oracle
from slackfree.duals.polyak import PolyakStep
from slackfree.duals.steps import Steps

FEW_CALLS = 500
"""With fewer there is no time to learn a step for each row, and Polyak's one step for all does better."""
GRAPH_CALLS = 300


def subgradient(oracle: Oracle) -> None:
    rows = oracle.model.rows
    if rows.matrix.nnz == 2 * len(rows) and rows.packing.all():
        # A graph's multipliers are all alike, so there are no steps to learn.
        oracle.ration(max(oracle.relaxation.effort, WORK / GRAPH_CALLS))
    descend(oracle, oracle.evaluate)


def descend(oracle: Oracle, cut_at: Callable[[Vector], Cut]) -> None:
    (_plain if oracle.calls < FEW_CALLS else _deflected)(oracle, cut_at)


def _deflected(oracle: Oracle, cut_at: Callable[[Vector], Cut]) -> None:
    """`λ ← [λ - t · mean(s) / rms(s)]₊`, row by row, with running means over the latest subgradients.

    The mean damps the zigzag across a ridge. The root mean square lets a row with one huge coefficient keep up.
    """
    steps, multipliers = Steps(oracle), np.zeros(oracle.size)
    mean, square, count = np.zeros(oracle.size), np.zeros(oracle.size), 0
    memory = 0.4 * steps.epoch
    while not oracle.done:
        slope, count = cut_at(multipliers).slope, count + 1
        mean += (slope - mean) / memory
        square += (slope * slope + 1e-24 - square) / min(memory, count)
        multipliers = oracle.project(multipliers - steps.lengths * mean / np.sqrt(square))
        steps.record(multipliers)


def _plain(oracle: Oracle, cut_at: Callable[[Vector], Cut]) -> None:
    multipliers, step = np.zeros(oracle.size), PolyakStep(oracle)
    while not oracle.done:
        cut = cut_at(multipliers)
        # A slack row whose multiplier is already zero cannot move, and must not shorten the step.
        slope = np.where((multipliers <= oracle.lower) & (cut.slope > 0), 0.0, cut.slope)
        if (squared := float(slope @ slope)) > 1e-24:
            multipliers = oracle.project(multipliers - step.length(cut.value, squared) * slope)
