import numpy as np
import pytest

from slackfree.basics import DualSettings, InputError
from slackfree.duals import optimise
from slackfree.formats.generated.textbook import KINDS, textbook_named
from slackfree.reference.highs import solve_with_highs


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


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_has_a_solution_at_its_least_size_and_refuses_a_smaller_one(kind):
    least = KINDS[kind].least
    for seed in range(3):
        solution, proven = solve_with_highs(problem := textbook_named(f"{kind}-{least}-{seed}"), 20)
        assert proven and problem.feasible(solution[None])[0]
    with pytest.raises(InputError, match=f"sizes from {least} to"):
        textbook_named(f"{kind}-{least - 1}-1")
