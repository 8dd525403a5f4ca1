"""What a flow returns."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from prefect.client.schemas.objects import State
from prefect.exceptions import FailedRun
from prefect.states import Completed, Failed

from slackfree.store import Store, load


@dataclass(eq=False)
class Outcome:
    """What a flow made."""

    message: str
    """One sentence, which its final state has too."""
    stores: list[str]
    run_ids: list[str] = field(repr=False)
    report: str | None = None
    """The page that it brought up to date, if any."""
    answers: dict[str, str] = field(default_factory=dict)
    """For each model of an inbox that got its answer now, the file that has it."""
    errors: dict[str, str] = field(default_factory=dict)
    """For each that got none, the reason."""

    @cached_property
    def rows(self) -> Any:
        """Its runs as a pandas `DataFrame`, as `slackfree.load` gives them. They are read when first asked for."""
        import pandas as pd

        frame = pd.concat([load(Store(location), self.run_ids) for location in self.stores], ignore_index=True)
        # Of a run that several stores hold, a finished row counts.
        by_progress = frame.status.isin(["pending", "failed"]).sort_values(kind="stable").index
        return frame.loc[by_progress].drop_duplicates("run_id").sort_index().reset_index(drop=True)

    def as_state(self, failed: bool = False) -> State[Any]:
        if failed:
            return Failed(name="RunsFailed", message=self.message, data=RunsFailed(self))
        return Completed(message=self.message, data=self)


class RunsFailed(FailedRun):
    """Some runs failed. The rest are stored, and `outcome` has them all."""

    def __init__(self, outcome: Outcome) -> None:
        super().__init__(outcome)
        self.outcome = outcome

    def __str__(self) -> str:
        return self.outcome.message
