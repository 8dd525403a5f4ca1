"""The report's 95% intervals, and the effort that finds the optimum with 99% certainty."""

from dataclasses import dataclass
from functools import cache
from math import comb, nan, sqrt
from typing import Any

import numpy as np
from scipy.special import betaincinv, stdtrit

FEWEST_PAIRS = 3
WIDEST_LEAD = 100.0
"""That of the optimum over no feasible shot, unless a run is further off still."""
LEVEL = 1e-9
"""Gaps that differ by less than this are equal."""


@cache
def interval_rank(count: int) -> tuple[int, float]:
    """How far in from each end the median's 95% interval lies, and its true confidence.

    It rests on ranks alone. With under six seeds even the full range has less than 95%.
    """
    rank, outside, total = 0, 1, 2**count
    while 40 * (outside + comb(count, rank + 1)) <= total:
        rank += 1
        outside += comb(count, rank)
    return rank, 1 - 2 * outside / total


def chance_interval(successes: Any, trials: Any) -> tuple[Any, Any]:
    """Clopper and Pearson's exact interval."""
    low = np.where(successes == 0, 0.0, betaincinv(successes, trials - successes + 1, 0.025))
    return low, np.where(successes == trials, 1.0, betaincinv(successes + 1, trials - successes, 0.975))


def tries_for_99(chance: Any) -> Any:
    """How many independent tries succeed at least once with 99% certainty. Infinite for a chance of 0."""
    with np.errstate(divide="ignore"):
        return np.maximum(np.ceil(np.log(100) / np.abs(np.log1p(-chance)) - LEVEL), 1)


@dataclass(frozen=True)
class Lead:
    """By how many points of gap one side is ahead in the mean, with Student's interval over pairs of runs."""

    mean: float
    low: float = nan
    high: float = nan

    @classmethod
    def of(cls, differences: Any) -> "Lead":
        count, mean = len(differences), float(np.mean(differences)) if len(differences) else nan
        if count < FEWEST_PAIRS:
            return cls(mean)
        margin = float(stdtrit(count - 1, 0.975) * np.std(differences, ddof=1)) / sqrt(count)
        # A few runs can give an interval that reaches past any difference between two gaps.
        widest = max(WIDEST_LEAD, float(np.abs(differences).max()))
        return cls(mean, max(mean - margin, -widest), min(mean + margin, widest))

    @property
    def shown(self) -> bool:
        return self.low > LEVEL

    @property
    def untested(self) -> bool:
        return bool(np.isnan(self.low))
