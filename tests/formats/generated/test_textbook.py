import numpy as np
import pytest

from slackfree.basics import DualSettings
from slackfree.duals import optimise
from slackfree.formats.generated.textbook import textbook_named


@pytest.mark.parametrize(("name", "variables"), [("tsp-16-1", 120), ("cover-10-1", 50), ("gap-10-1", 50)])
def test_a_name_gives_one_instance_and_another_seed_another(name, variables):
    problem = textbook_named(name)
    assert (problem.name, problem.variables) == (name, variables)
    assert textbook_named(name).fingerprint == problem.fingerprint != textbook_named(name + "1").fingerprint


def test_every_row_can_be_covered():
    assert textbook_named("cover-200-3").feasible(np.ones((1, 1000), dtype=np.uint8))[0]


def test_fifty_calls_tell_the_methods_apart():
    problem = textbook_named("gap-30-1")
    plain, proximal = (optimise(problem, DualSettings(method, calls=50)).bound for method in ("subgradient", "bundle"))
    assert plain - proximal > 0.02 * abs(proximal)
