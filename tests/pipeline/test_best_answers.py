"""The repaired answer can be had, and so can as many runners-up as the model has."""

import json
from itertools import permutations, product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import slackfree
from slackfree import BinaryProgram, InputError
from slackfree.basics import Notice
from slackfree.rounds.exclusion import rows_against
from support.problems import points, value

UNTRAINED = {"steps": 0, "depth": 0, "shots": 3, "pretrain": "none", "reference_seconds": 0, "controls": False}


def assignment(size):
    costs = np.random.default_rng(0).integers(1, 100, (size, size))
    matrix = np.vstack([np.kron(np.eye(size), np.ones(size)), np.kron(np.ones(size), np.eye(size))])
    ones = np.ones(2 * size)
    return BinaryProgram(objective=costs.ravel(), matrix=matrix, row_lower=ones, row_upper=ones), costs


def objectives(result, problem):
    """Each is checked against the user's own arrays."""
    assert len({json.dumps(each["solution"]) for each in result.solutions}) == len(result.solutions)
    assert all(value(problem, each["solution"]) == each["objective"] for each in result.solutions)
    return [each["objective"] for each in result.solutions]


@pytest.mark.parametrize("options", [{}, {"qubits": 20}, {"rounds": 3}], ids=str)
def test_an_assignment_of_a_hundred_variables_gives_three_solutions(options):
    problem, _ = assignment(10)
    result = slackfree.solve(problem, solutions=3, controls=False, **options)
    found = objectives(result, problem)
    assert len(found) == 3 and found[0] == result.reference and found[1] < 1.1 * found[0]


def test_all_six_assignments_of_three_are_found():
    problem, costs = assignment(3)
    every = sorted(costs[range(3), order].sum() for order in permutations(range(3)))
    assert objectives(slackfree.solve(problem, solutions=6, shots=20, controls=False), problem) == every


def test_integers_that_have_several_spellings_in_bits_still_differ():
    problem = BinaryProgram(objective=[3, 5, 4], matrix=[[2, 3, 4]], row_lower=[24], row_upper=[24], upper=5)
    count = sum(2 * a + 3 * b + 4 * c == 24 for a, b, c in product(range(6), repeat=3))
    assert len(objectives(slackfree.solve(problem, solutions=count, shots=20, controls=False), problem)) == count


@given(st.lists(st.integers(1, 6), min_size=1, max_size=3), st.randoms())
def test_the_rows_against_some_solutions_leave_each_other_one_exactly_one_spelling(spans, random):
    problem = BinaryProgram(objective=np.ones(len(spans)), upper=spans).in_bits()
    every = points(problem.variables)
    known = every[random.sample(range(len(every)), 2)]
    left = every[~rows_against(known, problem.decision_digits).violations(every).any(axis=1)]
    others = set(map(problem.decisions, every)) - set(map(problem.decisions, known))
    assert sorted(map(problem.decisions, left)) == sorted(others)


def test_a_model_with_fewer_solutions_gives_them_all_and_says_so():
    problem = BinaryProgram(objective=[3, 5], matrix=[[1, 1]], row_lower=[1])
    result = slackfree.solve(problem, solutions=5, solver="exact", controls=False)
    assert objectives(result, problem) == [3, 5, 8] and "no other feasible shot was measured" in repr(result)


def test_no_more_rounds_are_taken_than_were_allowed():
    result = slackfree.solve(assignment(4)[0], solutions=9, rounds=2, solver="anneal", controls=False)
    assert (result.rounds, len(result.solutions)) == (2, 2) and "--rounds auto looks for more" in repr(result)


@pytest.mark.parametrize("ending", [".json", ".csv", ".sol"])
@pytest.mark.parametrize("name", ["cb-30-3-1", "TSP-4", "1dc.64", "roster-8-1"])
def test_a_better_repaired_answer_is_shown_first_saved_and_labelled(name, ending):
    plain, path = slackfree.solve(name, **UNTRAINED), Path(f"answer{ending}")
    assert plain.is_better(plain.repaired_objective, plain.raw_objective) and "--repair" in repr(plain)

    result = slackfree.solve(name, repair=True, output=path, **UNTRAINED)
    assert f"after a classical repair, is {plain.repaired_objective:.10g}," in repr(result).splitlines()[0]
    assert (result.run_id, result.raw_objective) == (plain.run_id, plain.raw_objective)
    assert "repaired" in path.read_text() and min(row["slack"] for row in result.by_constraint) >= 0
    for start in (path, result):
        assert slackfree.solve(name, start=start, rounds=1, **UNTRAINED).start_objective == plain.repaired_objective


def test_without_repair_nothing_repaired_is_saved_and_the_notice_names_the_way():
    with pytest.warns(Notice, match="a repaired one exists, which --repair gives"):
        result = slackfree.solve("TSP-4", output="tour.json", **UNTRAINED)
    with pytest.raises(InputError, match="--repair"):
        result.save("tour.json")
    assert not Path("tour.json").exists()


def test_a_shot_that_no_repair_betters_is_saved_as_measured(cli):
    shown = cli("solve", "cb-12-2-1", "--repair", "--output", "answer.json").success()
    assert "repair" not in shown + Path("answer.json").read_text()
