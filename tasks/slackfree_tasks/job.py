"""The one argument of the released tasks."""

from typing import Any

from slackfree.duals import Dual
from slackfree.pipeline import Run, staged
from slackfree.reference import Reference
from slackfree.rounds import Checkpoint, SearchProgress
from slackfree.train import Trained


class Job:
    """A run, with the results of the stages that it has been through."""

    checkpoint: Checkpoint[Any]
    reference: Reference
    trained: Trained

    def __init__(self, run: Run) -> None:
        self.run = run
        self.dual: Dual | None = None
        self.progress: SearchProgress | None = None

    @property
    def round_id(self) -> str:
        return staged.round_id(self.run, self.progress)
