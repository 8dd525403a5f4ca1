"""Runs on a paid backend: their price, and their way from a planned round to a stored row."""

from slackfree.orders.migration import to_collect
from slackfree.orders.quote import quote_for
from slackfree.orders.storage import Orders

__all__ = ["Orders", "quote_for", "to_collect"]
