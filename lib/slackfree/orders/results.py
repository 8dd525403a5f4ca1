"""Reading the shots from a task's result."""

from contextlib import suppress
from datetime import datetime
from typing import Any

from slackfree.backends.braket.action import kind_of
from slackfree.backends.braket.device import device_class
from slackfree.orders.order import Order
from slackfree.rounds import Measurement


def measurement_in(result: Any, order: Order, shots: int) -> Measurement:
    bits, facts = device_class(kind_of(order.action)).decode(result, order.measured, shots)
    return Measurement(bits, _seconds_taken(result), facts.get("unloaded_share"))


def _seconds_taken(result: Any) -> float:
    """From creation to the end, queueing included."""
    with suppress(KeyError, TypeError, ValueError):
        start, end = (datetime.fromisoformat(result["taskMetadata"][key]) for key in ("createdAt", "endedAt"))
        return (end - start).total_seconds()
    return 0.0
