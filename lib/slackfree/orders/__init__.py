"""Runs on a paid backend: their price, and their way from a trained circuit to a stored row."""

from slackfree.orders.book import OrderBook
from slackfree.orders.quote import quote_for

__all__ = ["OrderBook", "quote_for"]
