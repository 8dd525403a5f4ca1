"""Runs on a paid backend: their price, and their way from a trained circuit to a stored row."""

from slackfree.orders.quote import quote_for

__all__ = ["quote_for"]
