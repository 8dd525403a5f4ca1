"""Each stage by itself. `slackfree.solve` is these in a row; docs/python.md shows how they fit."""

from slackfree.duals.dual import Dual, optimise
from slackfree.encode.encoded import Encoded, encode
from slackfree.reduce.reduction import Reduction, reduce
from slackfree.sample import open_backend
from slackfree.score.reference import Reference, find_reference
from slackfree.score.scores import Scores, score
from slackfree.train.trained import Trained, train

__all__ = [
    "Dual", "Encoded", "Reduction", "Reference", "Scores", "Trained",
    "encode", "find_reference", "open_backend", "optimise", "reduce", "score", "train",
]  # fmt: skip
