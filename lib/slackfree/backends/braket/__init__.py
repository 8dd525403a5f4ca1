"""Amazon Braket: its devices, and the ledger that buys each task at most once."""

from slackfree.backends.braket.ledger import OPEN, UNSENT, Entry, Ledger
from slackfree.backends.braket.limits import IN_FLIGHT, RATE, FixedLimits, Limits
from slackfree.backends.braket.local import open_braket
from slackfree.backends.braket.measurements import shots_from

__all__ = [
    "IN_FLIGHT",
    "OPEN",
    "RATE",
    "UNSENT",
    "Entry",
    "FixedLimits",
    "Ledger",
    "Limits",
    "open_braket",
    "shots_from",
]
