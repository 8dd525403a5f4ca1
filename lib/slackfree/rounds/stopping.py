"""When further rounds are of no use."""

from dataclasses import dataclass

import numpy as np

from slackfree.rounds.cores.contract import Context
from slackfree.rounds.progress import Progress


@dataclass(frozen=True)
class Patience:
    """How long `--rounds auto` waits."""

    for_feasibility: int = 200
    """Rounds, for a point with fewer broken rows."""
    sweeps: int = 10
    """For a better point: as many rounds as would visit every variable this often…"""
    rounds: tuple[int, int] = (20, 80)
    """…within these limits."""
    slight: float = 1e-5
    """An improvement by less than this share is no progress."""


PATIENCE = Patience()


def is_proved(context: Context, progress: Progress) -> bool:
    landscape = context.landscape
    return landscape.problem.proves(landscape.dual.bound, progress.walk.value)


def has_stalled(context: Context, progress: Progress) -> bool:
    if progress.witness is None:
        return False
    if progress.walk.best is None:
        return is_hopeless(context) or _no_nearer_to_feasible(progress)
    if not progress.witness.trained.reduction.by_guess and not context.settings.start:
        # That round's core held every open variable, so another would be the same. A start may still be bettered.
        return True
    sweeps = PATIENCE.sweeps * context.landscape.problem.variables / context.budget
    rounds = int(np.clip(sweeps, *PATIENCE.rounds))
    if progress.number <= rounds:
        return False
    gain = progress.walk.value - progress.history[-1 - rounds].value
    return gain <= PATIENCE.slight * abs(progress.walk.value)


def is_hopeless(context: Context) -> bool:
    """Whether the bound lies below the value of every point."""
    model, bound = context.landscape.model, context.landscape.dual.bound
    return bound is not None and model.lies_above(bound)


def _no_nearer_to_feasible(progress: Progress) -> bool:
    nearest = int(np.argmin([summary.broken_rows for summary in progress.history]))
    return progress.number - nearest >= PATIENCE.for_feasibility
