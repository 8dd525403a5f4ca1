"""A user's own parts, which no registry lists."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from slackfree import Problem
from slackfree.encode.hinge import hinge
from slackfree.problems.model import Model, Rows


def harmonic(oracle):
    multipliers = np.zeros(oracle.size)
    while not oracle.done:
        slope = oracle.evaluate(multipliers).slope
        multipliers = oracle.project(multipliers - slope / (np.linalg.norm(slope) + 1e-12) / len(oracle.trace))


def broken(oracle):
    raise ArithmeticError("this method always fails")


def steep(priced):
    return hinge(replace(priced, penalty=3.0))


@dataclass(frozen=True, eq=False, repr=False)
class PickTwo(Problem):
    kind: ClassVar[str] = "pick"
    worth: np.ndarray

    @cached_property
    def model(self):
        return Model.linear(self.worth, Rows.at_most(np.ones((1, len(self.worth))), np.array([2.0])))


def read_picks(source):
    return [
        PickTwo(np.array([source.number(word, line, "a worth") for line, words in source.words() for word in words]))
    ]
