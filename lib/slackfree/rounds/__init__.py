"""Rounds: a sequence of cores, each around a current point that only a measured shot moves."""

from slackfree.rounds.planning import Planner, planner_of
from slackfree.rounds.progress import Entry, Progress, Round
from slackfree.rounds.search import Search
from slackfree.rounds.walk import Walk

__all__ = ["Entry", "Planner", "Progress", "Round", "Search", "Walk", "planner_of"]
