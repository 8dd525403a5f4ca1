"""The train stage: from an energy to a circuit."""

from slackfree.basics import SOLVERS
from slackfree.train.best_sample import BestSample
from slackfree.train.contract import Builder, Fit, Task
from slackfree.train.controls import CONTROLS, TWIN, control_shots, rows_held_in
from slackfree.train.trained import Trained, build_circuit, narrow, train_whole

__all__ = [
    "CONTROLS",
    "SOLVERS",
    "TWIN",
    "BestSample",
    "Builder",
    "Fit",
    "Task",
    "Trained",
    "build_circuit",
    "control_shots",
    "narrow",
    "rows_held_in",
    "train_whole",
]  # fmt: skip
