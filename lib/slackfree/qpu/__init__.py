"""Buying shots from Amazon Braket: within a budget, within limits, and at most once."""
