"""A run, with the results of the stages that it has been through."""

from slackfree.duals import Dual
from slackfree.pipeline import Run
from slackfree.reference import Reference
from slackfree.train import Trained


class Job:
    """A task's one argument. It is no dataclass, since Prefect and Dask search those through for futures."""

    trained: Trained
    reference: Reference

    def __init__(self, run: Run) -> None:
        self.run = run
        self.dual: Dual | None = None
