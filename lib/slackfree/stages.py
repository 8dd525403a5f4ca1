"""Each stage by itself. `slackfree.solve` is these in a row; docs/python.md shows how they fit."""

from slackfree.backends import open_backend
from slackfree.duals import Dual, optimise
from slackfree.encode import Encoded, encode
from slackfree.reduce import Reduction, reduce
from slackfree.reference import Reference, find_reference
from slackfree.score import Scores, score
from slackfree.solvers import train
from slackfree.train import Trained

__all__ = [
    "Dual", "Encoded", "Reduction", "Reference", "Scores", "Trained",
    "encode", "find_reference", "open_backend", "optimise", "reduce", "score", "train",
]  # fmt: skip
