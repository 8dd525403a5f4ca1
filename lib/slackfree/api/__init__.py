"""`solve` and `Export`: one problem, with no server."""

from slackfree.api.export import Export
from slackfree.api.solving import prepare, solve, solve_run

__all__ = ["Export", "prepare", "solve", "solve_run"]
