"""An order: one round's programs, with all that another process needs to take its shots and go on."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar, cast

from slackfree.backends.braket.action import openqasm
from slackfree.backends.paid import Action, AsSent, Entry, Program
from slackfree.duals import Dual
from slackfree.orders.earlier_rounds import FORMER
from slackfree.pipeline import Record, Result, deserialise, serialise
from slackfree.problems import Rows
from slackfree.reference import Reference
from slackfree.rounds import Round, SearchProgress
from slackfree.train.schedules.twin import Twin

T = TypeVar("T")


@dataclass(frozen=True)
class Serialised(Generic[T]):
    """A large value, which is unpacked only when a round's shots have come."""

    content: Any

    @staticmethod
    def of(value: T) -> Serialised[T]:
        return Serialised(serialise(value))

    def load(self) -> T:
        return cast(T, deserialise(self.content, FORMER))


@dataclass(frozen=True, eq=False)
class Course:
    """What stays of a search between its rounds, beside its progress."""

    dual: Dual | None
    """A baseline has none, and has rounds only where it trains on the device."""
    reference: Reference
    deadline: float | None
    paid: tuple[tuple[str | None, float], ...] = ()
    """Each finished round's ARN and cost."""
    algorithms: str | None = None
    """The version that found the dual. Formats 2 and 3 lack it."""
    failures: tuple[str, ...] = ()
    """Why, for each circuit that gave no shots in a round where others did."""


@dataclass(frozen=True)
class Continuation:
    """Where a search waits."""

    number: int
    """How many rounds came before this one."""
    most: int
    """How many the budget allows in all."""
    course: Serialised[Course]
    planned: Serialised[tuple[SearchProgress, Round]]
    cancelled: bool = False
    device: Serialised[AsSent] | None = None
    """As it was when this round was planned. Formats 2 and 3 lack it."""
    circuits: int | None = None
    """As in its `Run`."""


@dataclass(frozen=True)
class Order:
    title: str
    action: Action
    """The first circuit's program, as its provider takes it."""
    measured: list[int]
    """Where in the result each of the circuit's qubits is."""
    qubits: int | None
    fingerprint: str | None
    """Runs with the same one arrive at the same program."""

    problem: dict[str, Any]
    """As `problems.saved` writes it, so that its file is not needed again."""
    fixing: list[int]
    slack: bool
    held: Serialised[Rows | None]
    record: Record
    """The run's record before these shots."""
    continuation: Continuation | None = None
    """A single round needs none, so its circuit may be of any kind."""
    twin: Serialised[Twin] | None = None
    """That of a single round."""
    further: tuple[Program, ...] = ()
    """The round's other circuits."""

    purchase: str = ""
    """The key of the first circuit's entry in the ledger, once it is placed."""
    further_purchases: tuple[str, ...] = ()
    purchases: tuple[str, ...] = ()
    """The keys of all that was bought for this round, failed tasks included."""
    terms: Entry | None = None
    """What the user approved. The next round is bought on the same terms."""

    @property
    def run_id(self) -> str:
        return self.record.result.run_id

    @property
    def number(self) -> int:
        """How many rounds came before this one."""
        return self.continuation.number if self.continuation else 0

    @property
    def programs(self) -> tuple[Program, ...]:
        return Program(self.action, self.measured), *self.further

    @property
    def keys(self) -> tuple[str, ...]:
        """Of each circuit's purchase."""
        return self.purchase, *self.further_purchases

    def wanted(self) -> list[tuple[Entry, Action]]:
        """Those purchases, as the ledger takes them."""
        assert self.terms is not None
        return [(replace(self.terms, key=key), each.action) for key, each in zip(self.keys, self.programs, strict=True)]

    def to_json(self) -> dict[str, Any]:
        content = {
            "title": self.title,
            # OpenQASM is stored as its source, and any other program as its whole action.
            "program": self.action.get("source", self.action),
            "measured": self.measured,
            "qubits": self.qubits,
            "recipe": self.fingerprint,
            "problem": self.problem,
            "fixing": self.fixing,
            "slack": self.slack,
            "held": self.held.content,
            "twin": self.twin and self.twin.content,
            "result": self.record.result.to_dict(),
            "trace": self.record.trace,
            "parameters": self.record.parameters,
            "purchase": self.purchase,
            "purchases": list(self.purchases),
            "further": [[program.action, program.measured] for program in self.further] or None,
            "further_purchases": list(self.further_purchases) or None,
            "terms": self.terms and self.terms.to_json(),
        }
        if waiting := self.continuation:
            content["rounds"] = {
                "number": waiting.number,
                "most": waiting.most,
                "course": waiting.course.content,
                "planned": waiting.planned.content,
                "cancelled": waiting.cancelled,
                "rows": self.record.rounds,
            }
            if waiting.device:
                content["rounds"]["device"] = waiting.device.content
            if waiting.circuits:
                content["rounds"]["circuits"] = waiting.circuits
        return {key: value for key, value in content.items() if value is not None}

    @classmethod
    def from_json(cls, content: dict[str, Any]) -> Order:
        """Of any format. Format 1 lacks what is optional here, and names a purchase by its run."""
        result, program = Result(**content["result"]), content["program"]
        continuation, rows = None, []
        if rounds := content.get("rounds"):
            continuation = Continuation(
                number=rounds["number"],
                most=rounds["most"],
                course=Serialised(rounds["course"]),
                planned=Serialised(rounds["planned"]),
                cancelled=rounds.get("cancelled", False),
                device=Serialised(rounds["device"]) if "device" in rounds else None,
                circuits=rounds.get("circuits"),
            )
            rows = rounds["rows"]
        return cls(
            title=content.get("title", result.instance),
            action=openqasm(program) if isinstance(program, str) else dict(program),
            measured=content["measured"],
            qubits=content.get("qubits"),
            fingerprint=content.get("recipe"),
            problem=content["problem"],
            fixing=content["fixing"],
            slack=content["slack"],
            held=Serialised(content.get("held")),
            record=Record(result, content["trace"], content["parameters"], rounds=rows),
            continuation=continuation,
            twin=Serialised(content["twin"]) if "twin" in content else None,
            further=tuple(Program(*each) for each in content.get("further", ())),
            purchase=content.get("purchase", result.run_id),
            further_purchases=tuple(content.get("further_purchases", ())),
            purchases=tuple(content.get("purchases", [result.run_id])),
            terms=Entry.from_json(content["terms"]) if "terms" in content else None,
        )
