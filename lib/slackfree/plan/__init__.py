"""From what a user asks for (suites, files and a grid of settings) to the runs still to do."""

from slackfree.plan.download import below, locate_qoblib, qoblib_files
from slackfree.plan.grid import Grid
from slackfree.plan.plan import Plan, as_sources
from slackfree.plan.work import Work

__all__ = ["Grid", "Plan", "Work", "as_sources", "below", "locate_qoblib", "qoblib_files"]
