"""The dual stage: multipliers that price the rows, and the bound that they certify."""

from slackfree.basics.parts import METHODS, UNSEEDED
from slackfree.duals.dual import Dual, optimise
from slackfree.duals.incumbent import repairs_by_flips
from slackfree.duals.oracle import Method, Oracle

__all__ = ["METHODS", "UNSEEDED", "Dual", "Method", "Oracle", "optimise", "repairs_by_flips"]
