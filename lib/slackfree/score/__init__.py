"""The score stage: shots against the original problem and a reference."""

from slackfree.basics import tally
from slackfree.score.scores import Best, Scores, best_of, coins, gap, score

__all__ = ["Best", "Scores", "best_of", "coins", "gap", "score", "tally"]
