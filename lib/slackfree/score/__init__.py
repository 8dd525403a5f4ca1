"""The score stage: shots against the original problem and a reference."""

from slackfree.score.scores import Scores, coins, score, tally

__all__ = ["Scores", "coins", "score", "tally"]
