"""A run, with the results of the stages that it has been through."""

from slackfree.duals.dual import Dual
from slackfree.run import Run
from slackfree.score.reference import Reference
from slackfree.train.trained import Trained


class Job:
    """A task's one argument. It is no dataclass, since Prefect and Dask search those through for futures."""

    trained: Trained
    reference: Reference

    def __init__(self, run: Run) -> None:
        self.run = run
        self.dual: Dual | None = None
