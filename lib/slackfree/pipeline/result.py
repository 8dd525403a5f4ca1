"""What a run reports."""

import os
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from slackfree.basics import InputError
from slackfree.formats.answers import write_answer
from slackfree.pipeline.fields import Fields
from slackfree.pipeline.summary import as_html, as_text, repair_hint


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(Fields):
    """What one run found. The manual's page Results describes each field, and printing it gives a summary."""

    def to_dict(self) -> dict[str, Any]:
        """Every field by its name, ready for JSON."""
        return asdict(self)

    def constraint_table(self) -> Any:
        """`by_constraint` as a pandas `DataFrame`, with a row for each constraint's name."""
        import pandas as pd

        columns = ["name", "activity", "lower", "upper", "slack", "multiplier"]
        return pd.DataFrame(self.by_constraint or [], columns=columns).set_index("name").astype(float)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the answer as `.sol`, `.csv` or `.json`. A tour gives each city its place, a choice each item a 1.

        Raises:
            InputError: There is no feasible answer, or the file cannot be written.
        """
        if self.answer is None:
            raise InputError(f"{self.instance} has no feasible answer, so {path} is not written{repair_hint(self)}.")
        objective, _, solution = self.answer
        values = solution
        if not isinstance(values, dict):
            values = {label: place if self.problem == "tsp" else 1 for place, label in enumerate(values, 1)}
        whole: dict[str, Any] = {"instance": self.instance, "sense": self.sense, "objective": objective}
        if self.repaired_first:
            whole["repaired"] = True
        whole |= {"solution": solution, "solutions": self.solutions, "by_constraint": self.by_constraint}
        write_answer(Path(path).expanduser(), values, objective, whole)

    def __repr__(self) -> str:
        return as_text(self)

    def _repr_html_(self) -> str:
        return as_html(self)


@dataclass(frozen=True)
class Record:
    """A result, with a row for each of the store's detail tables."""

    result: Result
    trace: dict[str, Any] = field(default_factory=dict)
    parameters: dict[str, Any] = field(default_factory=dict)
    counts: dict[str, Any] = field(default_factory=dict)
    rounds: list[dict[str, Any]] = field(default_factory=list)
