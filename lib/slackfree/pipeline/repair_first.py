"""`--repair`: the repaired answer in the place of the measured one. It changes no run, and nothing that is stored."""

from dataclasses import replace

import numpy as np

from slackfree.pipeline.answers import restated
from slackfree.pipeline.result import Result
from slackfree.problems import Problem
from slackfree.score import best_of


def with_repair_first(result: Result, problem: Problem) -> Result:
    if not result.is_better(result.repaired_objective, result.raw_objective):
        return result
    point = (problem.start_from(result.repaired_solution).fixing == 1).astype(np.uint8)
    # A solution does not show every bit. Where those that it hides matter, no table is better than a wrong one.
    is_same = best_of(problem, point[None], result.repaired_objective).gap == 0
    table = restated(result.by_constraint, problem.standing(point)) if result.by_constraint and is_same else None
    return replace(result, repaired_first=True, by_constraint=table)
