"""Chips, their calibrations, and the layout of a circuit on one."""

from slackfree.devices.chip import TYPICAL_COUPLER_ERROR, Chip, Errors, read_chip
from slackfree.devices.layout import Layout, lay_out

__all__ = ["TYPICAL_COUPLER_ERROR", "Chip", "Errors", "Layout", "lay_out", "read_chip"]
