"""Devices that are paid for: what a provider must do, and the ledger that buys each task at most once."""

from slackfree.backends.paid.as_sent import AsSent
from slackfree.backends.paid.device import PaidBackend
from slackfree.backends.paid.entry import OPEN, UNSENT, Billing, Budget, Entry, leading
from slackfree.backends.paid.ledger import Ledger
from slackfree.backends.paid.limits import IN_FLIGHT, RATE, FixedLimits, Limits
from slackfree.backends.paid.program import Action, Program, purchase_key
from slackfree.backends.paid.provider import (
    PROVIDERS,
    AccountLimit,
    Declined,
    Fetched,
    Gone,
    Lapsed,
    Provider,
    Readout,
    ServiceError,
    Status,
    Usage,
    provider_of,
)
from slackfree.backends.paid.tariff import Charge, Tariff

__all__ = [
    "IN_FLIGHT", "OPEN", "PROVIDERS", "RATE", "UNSENT", "AccountLimit", "Action", "AsSent", "Billing", "Budget",
    "Charge", "Declined", "Entry", "Fetched", "FixedLimits", "Gone", "Lapsed", "Ledger", "Limits", "PaidBackend",
    "Program", "Provider", "Readout", "ServiceError", "Status", "Tariff", "Usage", "leading", "provider_of",
    "purchase_key",
]  # fmt: skip
