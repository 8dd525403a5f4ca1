import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import slackfree
from slackfree import BinaryProgram, Knapsack, stages
from slackfree.encode.encoded import QubitMap
from slackfree.reference.highs import solve_with_highs
from support.problems import KINDS, make, optimum


@pytest.mark.parametrize("kind", KINDS)
@given(seed=st.integers(0, 10**6))
def test_highs_and_enumeration_agree_with_brute_force(kind, seed):
    problem = make(kind, seed)
    assume(problem.variables)
    solution, proven = solve_with_highs(problem, 30)
    assert proven and problem.sign * problem.model.values(solution[None])[0] == pytest.approx(optimum(problem))
    assert stages.find_reference(problem, 30).value == pytest.approx(optimum(problem))


def test_raw_is_the_best_feasible_shot_as_measured():
    problem = Knapsack([5, 4, 3], [[1, 1, 1]], [2])
    shots = np.array([[1, 1, 1], [0, 0, 1], [0, 1, 1], [0, 1, 1]], dtype=np.uint8)
    scores = stages.score(problem, QubitMap(np.full(3, -1, dtype=np.int8)), shots, reference=9)
    assert (scores.raw.solution, scores.raw.gap) == ([2, 3], pytest.approx(200 / 9))
    assert (scores.repaired.solution, scores.repaired.gap) == ([1, 2], 0)
    assert (scores.feasible_share, scores.optimum_share) == (0.75, 0)


def test_a_reference_that_ran_out_of_time_is_not_proved():
    reference = stages.find_reference(slackfree.read("cb-500-30-1"), 0.2)
    assert reference.value > 0 and not reference.proven


def test_a_stated_optimum_that_a_shot_beats_is_not_proved():
    result = slackfree.solve(Knapsack([5, 4], [[1, 1]], [2], known=6))
    assert result.raw_gap == -50 and not result.reference_proven


@pytest.mark.parametrize("count", [3, 20])
def test_a_model_with_no_feasible_point_is_reported_as_such(count):
    result = slackfree.solve(BinaryProgram(np.ones(count), [np.full(count, 2)], row_lower=3, row_upper=3), steps=20)
    assert (result.status, result.model_infeasible, result.reference) == ("infeasible", True, None)
    assert "the model is infeasible" in repr(result)
