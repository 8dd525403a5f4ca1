"""What a run reports."""

from dataclasses import asdict, dataclass, field
from typing import Any

from slackfree.pipeline.fields import Fields
from slackfree.pipeline.summary import as_html, as_text


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(Fields):
    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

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
