"""The events that Prefect's automations can wait for. Prefect relates each to its flow run and its deployment."""

from prefect.events import emit_event

from slackfree.backends.paid import Entry
from slackfree.backends.paid.sending import is_over_budget
from slackfree.basics import digest
from slackfree.pipeline import Result
from slackfree.pipeline.summary import log_line

OF_A_RUN = (
    "run_id", "instance", "source", "method", "solver", "backend", "seed", "status", "raw_objective", "raw_gap",
    "cost_usd", "error",
)  # fmt: skip
LONGEST_LABEL = 200
"""Prefect refuses an event with a much longer one."""


def run_ended(result: Result, store: str) -> None:
    payload = {name: getattr(result, name) for name in OF_A_RUN} | {"store": store, "message": log_line(result)}
    event = "slackfree.run.failed" if result.status == "failed" else "slackfree.run.finished"
    emit_event(event, _resource("run", result.run_id, result.instance), payload=payload)


def purchase(entry: Entry, store: str) -> None:
    """On IBM the price is the most that the job may cost."""
    if is_over_budget(entry):
        budget_refused(str(entry.reason), store)
    elif entry.state == "sent":
        price = f"up to {entry.seconds:.1f} s, " if entry.seconds else ""
        message = f"Bought {entry.task.arn} on {entry.device} for {price}USD {entry.cost:,.2f}."
        task = {"task_arn": entry.task.arn, "device": entry.device, "circuits": entry.circuits, "shots": entry.shots}
        payload = {
            **task,
            "cost_usd": entry.cost,
            "qpu_seconds": entry.seconds or None,
            "store": store,
            "message": message,
        }
        emit_event("slackfree.task.bought", _resource("task", entry.key, str(entry.task.arn)), payload=payload)


def budget_refused(message: str, store: str) -> None:
    payload = {"store": store, "message": message}
    emit_event("slackfree.budget.refused", _resource("store", digest(store), store), payload=payload)


def _resource(kind: str, key: str, name: str) -> dict[str, str]:
    return {"prefect.resource.id": f"slackfree.{kind}.{key}", "prefect.resource.name": name[-LONGEST_LABEL:]}
