"""The shots of a round whose tasks have ended. A circuit that failed costs the round only its own."""

from dataclasses import dataclass

import numpy as np

from slackfree.backends.paid import OPEN, Entry, Readout, ServiceError, leading, provider_of
from slackfree.backends.paid.buyer import Buyer
from slackfree.backends.paid.polling import AGAIN
from slackfree.basics import RunError
from slackfree.orders.order import Order
from slackfree.rounds import Measurement


@dataclass(frozen=True)
class RoundResult:
    entry: Entry
    """The purchase that tells how the round stands."""
    shots: Measurement | None = None
    """None if some are yet to come, or if every circuit has failed."""
    failures: tuple[str, ...] = ()
    """Why, for each circuit that gave none."""


def fetch_round(buyer: Buyer, order: Order, entries: list[Entry]) -> RoundResult:
    """An error of the service is raised, and so is a result that cannot be read if no other can."""
    latest, readouts, failures, errors = [], dict[int, Readout](), [], []
    for place, (entry, program) in enumerate(zip(entries, order.programs, strict=True)):
        try:
            entry, result = buyer.result(entry)
            if result is None:
                failures.append((entry.reason or "").removesuffix(f"; {AGAIN}."))
            else:
                readouts[place] = provider_of(entry.device).read(result, program.action, program.measured, entry.shots)
        except ServiceError:
            raise
        except RunError as error:
            errors.append(error)
        latest.append(entry)

    entry = leading(latest)
    if errors and not readouts:
        raise errors[0]
    if entry.state in OPEN or not readouts:
        return RoundResult(entry)
    none = np.empty((0, 0), dtype=np.uint8)
    first, *further = (readouts[place].bits if place in readouts else none for place in range(len(entries)))
    seconds, unloaded = max(each.seconds for each in readouts.values()), next(iter(readouts.values())).unloaded_share
    return RoundResult(entry, Measurement(first, seconds, unloaded, tuple(further)), (*failures, *map(str, errors)))
