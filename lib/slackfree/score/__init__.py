"""The score stage: shots against the original problem and a reference."""

from slackfree.basics import tally
from slackfree.score.scores import Best, Scores, best_of, coins, gap, score
from slackfree.score.significance import SIGNIFICANT, chance_of_lead, shot_values

__all__ = [
    "SIGNIFICANT", "Best", "Scores", "best_of", "chance_of_lead", "coins", "gap", "score", "shot_values", "tally",
]  # fmt: skip
