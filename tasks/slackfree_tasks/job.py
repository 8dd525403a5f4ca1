"""A run, with the results of the stages that it has been through."""

from typing import Any

from slackfree.basics import digest
from slackfree.duals import Dual
from slackfree.pipeline import Run, serialise
from slackfree.reference import Reference
from slackfree.rounds import Checkpoint, SearchProgress
from slackfree.train import Trained


class Job:
    """A task's one argument. It is no dataclass, since Prefect and Dask search those through for futures."""

    checkpoint: Checkpoint[Any]
    """With the next round planned."""
    reference: Reference
    trained: Trained
    """Only for the tasks of `released.py`."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.dual: Dual | None = None
        self.progress: SearchProgress | None = None

    def seconds_left(self, spent: float = 0.0) -> float | None:
        """Of its time limit, after its dual. The time between its tasks does not count."""
        limit = self.run.settings.time_limit
        return limit and limit - spent - (self.dual.seconds if self.dual else 0.0)

    @property
    def round_id(self) -> str:
        """Names the training of its next round. A single round's circuit serves every backend with the same chip."""
        run = self.run
        if not run.in_rounds:
            return run.training_id
        settings = run.settings
        return digest(run.training_id, settings.backend, settings.controls, run.circuits, serialise(self.progress))

    @property
    def round_title(self) -> str:
        if not self.run.in_rounds:
            return self.run.title
        done = self.progress.number if self.progress else 0
        return f"{self.run.title} round {done + 1}"

    @property
    def finishing(self) -> str:
        """What the UI calls its last task."""
        return "rounds" if self.run.in_rounds else "score"
