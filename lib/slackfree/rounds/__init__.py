"""The loop of rounds: cores around a current point that only a measured shot moves. Start at `loop.py`."""

from slackfree.rounds.cores.contract import Choice, Context, Cores
from slackfree.rounds.cores.one_core import OneCore
from slackfree.rounds.loop import Allowance, Measure, Measurement, State, score_round, take_rounds
from slackfree.rounds.neighbourhoods import Core, Request
from slackfree.rounds.progress import Progress, Round, RoundSummary
from slackfree.rounds.search import Search
from slackfree.rounds.single_round import SingleRound
from slackfree.rounds.steps import Steps
from slackfree.rounds.walk import Walk

__all__ = [
    "Allowance", "Choice", "Context", "Core", "Cores", "Measure", "Measurement", "OneCore", "Progress", "Request",
    "Round", "RoundSummary", "Search", "SingleRound", "State", "Steps", "Walk", "score_round", "take_rounds",
]  # fmt: skip
