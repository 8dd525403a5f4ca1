"""Rules that say when further rounds are of no use."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from slackfree.strategy.walk import RoundSummary, Walk

Stop = Callable[[Walk, Sequence[RoundSummary]], bool]


def never(walk: Walk, history: Sequence[RoundSummary]) -> bool:
    """For rounds that are counted or timed."""
    return False


@dataclass(frozen=True)
class Stalled:
    """Stop once the rounds bring nothing. This is `rounds="auto"`."""

    patience: int = 20
    """Rounds to wait for a better point."""
    for_feasibility: int = 200
    """Until there is a feasible point, rounds to wait for one with fewer broken rows."""
    slight: float = 1e-5
    """An improvement by less than this share is no progress."""
    repeats_whole: bool = False
    """Whether to go on after a feasible round that held every open variable, though the next would be the same."""

    @staticmethod
    def patience_for(rounds_a_sweep: float, sweeps: int = 10, least: int = 20, most: int = 80) -> int:
        """As many rounds as would visit every variable so many times, within limits."""
        return int(np.clip(sweeps * rounds_a_sweep, least, most))

    def __call__(self, walk: Walk, history: Sequence[RoundSummary]) -> bool:
        if walk.best is None:
            nearest = int(np.argmin([summary.broken_rows for summary in history]))
            return len(history) - nearest >= self.for_feasibility
        if history[-1].whole and not self.repeats_whole:
            return True
        if len(history) <= self.patience:
            return False
        return walk.value - history[-1 - self.patience].value <= self.slight * abs(walk.value)
