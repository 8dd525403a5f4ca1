"""What task runs are called in the UI."""

from collections.abc import Callable
from typing import Any

from slackfree.basics import counted
from slackfree.pipeline import staged

Parameters = dict[str, Any]


def _namer(function: Callable[[Parameters], str]) -> Any:
    """Prefect takes such a function, though its own type for one does not."""
    return function


@_namer
def training(parameters: Parameters) -> str:
    return f"train {staged.round_title(parameters['run'], parameters['progress'])}"


@_namer
def finishing(parameters: Parameters) -> str:
    run = parameters["run"]
    return f"{'rounds' if run.in_rounds else 'score'} {run.title}"


@_namer
def batch(parameters: Parameters) -> str:
    return f"batch {parameters['run'].title} and {len(parameters['seeds']) - 1:,} more"


@_namer
def first_submission(parameters: Parameters) -> str:
    return f"submit {staged.round_title(parameters['run'])}"


@_namer
def later_submission(parameters: Parameters) -> str:
    order = parameters["order"]
    return f"submit {order.title} round {order.number + 1}" if order.continuation else f"submit {order.title}"


@_namer
def storing(parameters: Parameters) -> str:
    return f"store {counted(sum(map(len, parameters['batches'])), 'run')}"
