"""The loop of rounds: cores around a current point that only a measured shot moves. Start at `loop.py`."""

from slackfree.rounds.device_training import DeviceTraining
from slackfree.rounds.loop import Allowance, Checkpoint, Measure, score_round, take_rounds
from slackfree.rounds.progress import Measurement, Round, Rounds
from slackfree.rounds.search import Search, SearchProgress
from slackfree.rounds.single_round import SingleRound
from slackfree.strategy import OneCore

__all__ = [
    "Allowance", "Checkpoint", "DeviceTraining", "Measure", "Measurement", "OneCore", "Round", "Rounds", "Search",
    "SearchProgress", "SingleRound", "score_round", "take_rounds",
]  # fmt: skip
