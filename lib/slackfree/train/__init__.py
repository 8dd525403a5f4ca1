"""The train stage: from an energy to a circuit."""

from slackfree.basics import SOLVERS, Solver
from slackfree.train.best_sample import BestSample
from slackfree.train.contract import Fit, Task
from slackfree.train.controls import CONTROLS, TWIN, control_shots, held_rows
from slackfree.train.trained import Trained, narrow, train, train_encoded

__all__ = [
    "CONTROLS",
    "SOLVERS", "TWIN",
    "BestSample",
    "Fit",
    "Solver",
    "Task",
    "Trained",
    "control_shots",
    "held_rows",
    "narrow",
    "train",
    "train_encoded",
]  # fmt: skip
