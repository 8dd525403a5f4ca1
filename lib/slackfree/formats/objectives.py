"""Several linear objectives as one: those of one priority are weighed and summed, as Gurobi and CPLEX do."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from slackfree.basics import InputError
from slackfree.problems.explaining import named


@dataclass(frozen=True)
class Objective:
    name: str
    terms: Mapping[int, float]
    constant: float = 0.0
    priority: float = 0.0
    weight: float = 1.0


def blended(objectives: Sequence[Objective]) -> tuple[defaultdict[int, float], float]:
    """The terms and the constant of the sum. An objective that no variable changes outranks nothing."""
    varying = [each for each in objectives if each.weight and any(each.terms.values())]
    priorities = {each.priority for each in varying}
    if len(priorities) > 1:
        raise ranked([each.name for each in varying], "give them one priority, and weights")
    terms: defaultdict[int, float] = defaultdict(float)
    constant = 0.0
    for each in objectives:
        if each.priority in priorities or not varying:
            constant += each.weight * each.constant
            for column, value in each.terms.items():
                terms[column] += each.weight * value
    return terms, constant


def ranked(names: Sequence[str], way_out: str) -> InputError:
    return InputError(
        f"The objectives {named(names)} are ranked by priority, which is not supported; {way_out}, "
        "or solve for one at a time."
    )
