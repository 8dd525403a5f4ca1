"""What a run reports."""

import os
from collections.abc import Callable
from copy import copy
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Self

from slackfree.basics import InputError
from slackfree.formats.answers import write_answer
from slackfree.formats.in_memory.writing import write_into
from slackfree.pipeline.details import Details
from slackfree.pipeline.fields import Fields
from slackfree.pipeline.quality import is_optimal
from slackfree.pipeline.summary import as_html, as_text, repair_hint

Source = Details | Callable[[], Details]
"""A store reads them only when they are asked for."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(Fields):
    """What one run found. The manual's page Results describes each field, and printing it gives a summary."""

    # A slot keeps the details out of `vars`, which has the row's fields and nothing else.
    __slots__ = ("_source",)

    @property
    def counts(self) -> dict[str, int]:
        """The bit strings of `circuit` and how often each was measured, the commonest first. Qubit 0 is on the left."""
        return self._details.commonest_first()

    @property
    def circuit(self) -> Any:
        """The Qiskit circuit that gave the answer, or the last of a training on a device. It is not routed.

        It is None where no circuit of gates ran, and in the rows of earlier releases.
        """
        return self._details.circuit()

    @property
    def history(self) -> Any:
        """A pandas `DataFrame` of the rounds, with the best gap so far and the controls'."""
        return self._details.history(self)

    @property
    def training_curve(self) -> Any:
        """A `DataFrame` of the loss, by the evaluations that training on the simulator had made."""
        return self._details.training_curve()

    @property
    def multiplier_trace(self) -> Any:
        """A `DataFrame` of the bound and the multipliers that the dual method had tried, by its calls."""
        return self._details.multiplier_trace()

    def to_dict(self) -> dict[str, Any]:
        """Every field by its name, ready for JSON."""
        return asdict(self)

    def constraint_table(self) -> Any:
        """`by_constraint` as a pandas `DataFrame`, with a row for each constraint's name."""
        import pandas as pd

        columns = ["name", "activity", "lower", "upper", "slack", "multiplier"]
        return pd.DataFrame(self.by_constraint or [], columns=columns).set_index("name").astype(float)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the answer as `.sol`, `.csv` or `.json`.

        A tour gives each city its place, a choice each item a 1, and a permutation each unit its site. Routes are
        written as routes.

        Raises:
            InputError: There is no feasible answer, or the file cannot be written.
        """
        if self.answer is None:
            raise InputError(f"{self.instance} has no feasible answer, so {path} is not written{repair_hint(self)}.")
        objective, _, solution = self.answer
        values = solution
        if self.problem == "qap":
            values = dict(enumerate(solution, 1))
        elif not isinstance(values, dict) and self.problem != "cvrp":
            values = {label: place if self.problem == "tsp" else 1 for place, label in enumerate(values, 1)}
        whole: dict[str, Any] = {"instance": self.instance, "sense": self.sense, "objective": objective}
        if self.repaired_first:
            whole["repaired"] = True
        whole |= {"solution": solution, "solutions": self.solutions, "by_constraint": self.by_constraint}
        write_answer(Path(path).expanduser(), values, objective, whole)

    def write_to(self, model: Any) -> None:
        """Give the variables of a PuLP or Pyomo model their values, so that your code after `solve` works as it is.

        Raises:
            InputError: There is no feasible answer, or it is not one of this model.
        """
        if self.answer is None:
            raise InputError(f"{self.instance} has no feasible answer to write{repair_hint(self)}.")
        objective, gap, solution = self.answer
        write_into(model, solution if isinstance(solution, dict) else {}, is_optimal(self, objective, gap))

    def with_details(self, source: "Source | Result") -> Self:
        """A copy that has these counts, circuit and histories, or another result's."""
        detailed = copy(self)
        object.__setattr__(detailed, "_source", source._details if isinstance(source, Result) else source)
        return detailed

    @property
    def _details(self) -> Details:
        source: Source = getattr(self, "_source", Details())
        if not isinstance(source, Details):
            object.__setattr__(self, "_source", source := source())
        return source

    def __setstate__(self, state: Any) -> None:
        """It is frozen, so Python's own way to fill a slot would fail."""
        for values in state if isinstance(state, tuple) else [state]:
            for name, value in values.items():
                object.__setattr__(self, name, value)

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

    @property
    def details(self) -> Details:
        return Details(self.trace, self.parameters, self.counts, self.rounds)
