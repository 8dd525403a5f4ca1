"""Amazon Braket: its devices, its programs and its service. The ledger's names were released from here."""

from slackfree.backends.braket.local import open_braket
from slackfree.backends.braket.measurements import shots_from
from slackfree.backends.paid import IN_FLIGHT, OPEN, RATE, UNSENT, FixedLimits, Limits

__all__ = [
    "IN_FLIGHT",
    "OPEN",
    "RATE",
    "UNSENT",
    "FixedLimits",
    "Limits",
    "open_braket",
    "shots_from",
]
