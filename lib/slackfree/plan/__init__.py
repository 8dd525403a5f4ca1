"""From what a user asks for (suites, files and a grid of settings) to the runs still to do."""

from slackfree.plan.batches import Batch, Costs, by_instance_and_method
from slackfree.plan.download import below, locate_qoblib, qoblib_files
from slackfree.plan.grid import Grid
from slackfree.plan.plan import Plan, as_sources
from slackfree.plan.runs import Instance, Runs
from slackfree.plan.work import Work

__all__ = [
    "Batch", "Costs", "Grid", "Instance", "Plan", "Runs", "Work", "as_sources", "below", "by_instance_and_method",
    "locate_qoblib", "qoblib_files",
]  # fmt: skip
