"""Ending a flow run with one sentence, rather than a traceback, when the cause is not a fault of ours."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec

from slackfree.basics import InputError, RunError
from slackfree.basics.errors import OverBudget

P = ParamSpec("P")
LONGEST_LABEL = 450
"""Prefect refuses an event with a label of over 500 characters."""


def as_failed_state(function: Callable[P, Any]) -> Callable[P, Any]:
    @wraps(function)
    def guarded(*args: P.args, **kwargs: P.kwargs) -> Any:
        from prefect import runtime
        from prefect.states import Failed

        try:
            return function(*args, **kwargs)
        except (InputError, RunError) as error:
            if isinstance(error, OverBudget):
                from slackfree_tasks.events import budget_refused

                budget_refused(str(error), str(runtime.flow_run.parameters.get("store")))
            return Failed(name="Refused" if isinstance(error, InputError) else "Stopped", message=str(error))

    return guarded


def announce_failure(flow: Any, flow_run: Any, state: Any) -> None:
    """Prefect names a state's event after the state, so an automation on its ordinary one would miss ours."""
    from prefect.events import emit_event

    if state.name != "Failed":
        resource = {
            "prefect.resource.id": f"prefect.flow-run.{flow_run.id}",
            "prefect.resource.name": flow_run.name,
            "prefect.state-message": (state.message or "")[:LONGEST_LABEL],
            "prefect.state-name": state.name,
            "prefect.state-timestamp": state.timestamp.isoformat(),
            "prefect.state-type": state.type.value,
        }
        described = {"type": state.type.value, "name": state.name, "message": state.message}
        emit_event("prefect.flow-run.Failed", resource, payload={"validated_state": described})


def outcome_of(state: Any) -> Any:
    """The way back, for whoever called the flow. Runs that failed have their rows, and stop nothing."""
    if state.name == "Refused":
        raise InputError(state.message)
    # Where an event loop runs, as in a notebook, `state.result` would give a coroutine.
    if state.name == "RunsFailed":
        return state.data.result.outcome
    if not state.is_completed():
        raise RunError(state.message)
    return state.data.result
