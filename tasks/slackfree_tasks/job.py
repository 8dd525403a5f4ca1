"""A run, with the results of the stages that it has been through."""

from slackfree.basics import digest
from slackfree.duals import Dual
from slackfree.pipeline import Run, to_plain
from slackfree.reference import Reference
from slackfree.rounds import Progress
from slackfree.train import Trained


class Job:
    """A task's one argument. It is no dataclass, since Prefect and Dask search those through for futures."""

    trained: Trained
    reference: Reference

    def __init__(self, run: Run) -> None:
        self.run = run
        self.dual: Dual | None = None
        self.progress: Progress | None = None

    @property
    def round(self) -> int:
        return 1 + (self.progress.number if self.progress else 0)

    @property
    def round_id(self) -> str:
        """Names the training of its next round."""
        settings = self.run.settings
        return digest(self.run.training_id, settings.backend, settings.time_limit, to_plain(self.progress))
