"""Training a paid round. Workers do it, so this loads nothing of Braket."""

from slackfree.duals import Dual
from slackfree.pipeline import Run
from slackfree.rounds import Progress, Round, Search

Planned = tuple[Progress, Round]


def plan_round(run: Run, dual: Dual, progress: Progress | None) -> Planned | None:
    """Train the next round. None if the run has not begun, and needs no rounds."""
    search = Search(run.problem, dual, run.settings, run.backend)
    if progress is None and not search.needed:
        return None
    return (progress := progress or search.begin()), search.plan(progress)
