"""The train stage: from an energy to a circuit."""

from slackfree.basics.parts import SOLVERS
from slackfree.train.contract import Fit, Solver, Task
from slackfree.train.trained import Trained, narrow, train

__all__ = ["SOLVERS", "Fit", "Solver", "Task", "Trained", "narrow", "train"]
