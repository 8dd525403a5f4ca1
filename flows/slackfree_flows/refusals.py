"""Ending a flow run with one sentence, rather than a traceback, when the cause is not a fault of ours."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec

from slackfree.basics import InputError, RunError

P = ParamSpec("P")


def as_failed_state(function: Callable[P, Any]) -> Callable[P, Any]:
    from prefect.states import Failed

    @wraps(function)
    def guarded(*args: P.args, **kwargs: P.kwargs) -> Any:
        try:
            return function(*args, **kwargs)
        except (InputError, RunError) as error:
            return Failed(name="Refused" if isinstance(error, InputError) else "Stopped", message=str(error))

    return guarded


def raise_if_stopped(state: Any) -> None:
    """The way back, for whoever called the flow. Runs that failed have their rows, and stop nothing."""
    if state.name == "Refused":
        raise InputError(state.message)
    if not (state.is_completed() or state.name == "RunsFailed"):
        raise RunError(state.message)
