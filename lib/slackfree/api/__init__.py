"""`solve` and `Export`: one problem, with no server."""

from slackfree.api.export import Export
from slackfree.api.inspection import inspect
from slackfree.api.qoblib import export_qoblib
from slackfree.api.solving import prepare, solve, solve_run

__all__ = ["Export", "export_qoblib", "inspect", "prepare", "solve", "solve_run"]
