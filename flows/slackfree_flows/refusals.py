"""Ending a flow run with one sentence, rather than a traceback, when the cause is not a fault of ours."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec

from prefect.client.schemas.objects import State
from prefect.states import Failed

from slackfree.basics import InputError, RunError

P = ParamSpec("P")


def as_failed_state(function: Callable[P, State[Any]]) -> Callable[P, State[Any]]:
    @wraps(function)
    def guarded(*args: P.args, **kwargs: P.kwargs) -> State[Any]:
        try:
            return function(*args, **kwargs)
        except (InputError, RunError) as error:
            return Failed(name="Refused" if isinstance(error, InputError) else "Stopped", message=str(error))

    return guarded
