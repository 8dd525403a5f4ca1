import numpy as np
import pytest

import slackfree
from slackfree import BinaryProgram
from slackfree.reference import find_reference
from slackfree.reference.search import search
from support.problems import points


def program(seed, count=16):
    random = np.random.default_rng(seed)
    matrix = np.vstack([np.ones(count), random.integers(0, 9, count)])
    quadratic = random.integers(-9, 10, (count, count))
    return BinaryProgram(random.integers(-9, 10, count), matrix, [6, -np.inf], [6, 22], quadratic, maximise=True)


@pytest.mark.parametrize("seed", range(3))
def test_the_search_and_the_reference_reach_the_enumerated_optimum(seed):
    problem, bits = program(seed), points(16)
    best = problem.model.values(bits[problem.feasible(bits)]).max()
    found = search(problem.model, 20.0)[None]
    assert problem.feasible(found)[0] and problem.model.values(found)[0] == best
    if not seed:
        reference = find_reference(problem, 20.0)
        assert (reference.value, reference.proven, reference.source) == (best, True, "highs")


def test_the_search_gives_nothing_where_nothing_is_feasible():
    assert search(BinaryProgram(np.ones(5), 2 * np.ones((1, 5)), 3, 3).model, 0.05) is None


def test_a_model_too_large_for_highs_gets_an_unproved_reference(monkeypatch):
    monkeypatch.setattr("slackfree.reference.highs.MAX_COEFFICIENTS", 0)
    problem, bits = program(5), points(16)
    reference = find_reference(problem, 20.0)
    assert reference.value == problem.model.values(bits[problem.feasible(bits)]).max()
    assert (reference.proven, reference.source) == (False, "heuristic")


def test_the_search_finds_the_least_bisection(data):
    problem = slackfree.read(data / "everyday/bisection.lp")
    assert problem.model.values(search(problem.model, 20.0)[None])[0] == -17
