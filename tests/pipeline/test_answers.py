"""Saving an answer, starting from it, its runners-up, its constraints, and why there is none."""

import csv
import json
from pathlib import Path

import highspy
import numpy as np
import pytest
from scipy.optimize import linprog

import slackfree
from slackfree import BinaryProgram, InputError
from slackfree.basics import Notice
from slackfree.formats.answers import read_answer
from support.problems import points

PLAN = """Maximize
 profit: 9 chairs + 14 tables + 2 overtime - 20 shift
Subject To
 wood: 3 chairs + 5 tables <= 31
 hours: 2 chairs + 2 tables + overtime - 10 shift <= 9.5
 order: chairs >= 1
Bounds
 chairs <= 9
 tables <= 9
 overtime <= 4
General
 chairs tables
Binary
 shift
End
"""
CLASH = """Minimize
 cost: a + b + c + d
Subject To
 spare: c + d <= 1
 both: a + b >= 2
 idle: a + c + d >= 0
 rivals: a + b + c <= 1
Binary
 a b c d
End
"""
UNTRAINED = {"steps": 0, "depth": 0, "controls": False}


def written(text, name="plan.lp"):
    Path(name).write_text(text)
    return name


def test_highs_reads_a_saved_answer_back(cli):
    result = json.loads(cli("solve", written(PLAN), "--output", "plan.sol", "--json").success())
    highs = highspy.Highs()
    highs.silent()
    highs.readModel("plan.lp")
    assert highs.readSolution("plan.sol", 0) == highspy.HighsStatus.kOk
    assert dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True)) == result["raw_solution"]


def test_what_highs_saves_is_a_start():
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(written(PLAN))
    highs.run()
    highs.writeSolution("highs.sol", 0)
    assert slackfree.solve("plan.lp", start="highs.sol").start_gap == 0


def test_names_stay_text_in_csv_and_come_back():
    names = ("=1+1", "007", "-x", "a, b")
    problem = BinaryProgram([1, 2, 3, 4], [[1, 1, 1, 1]], row_upper=3, maximise=True, names=names)
    slackfree.solve(problem, output="a.csv")
    cells = [name for name, _ in csv.reader(Path("a.csv").read_text().splitlines())]
    assert cells == ["name", "'=1+1", "'007", "'-x", "a, b"]
    assert slackfree.solve(problem, start="a.csv").start_objective == 9


@pytest.mark.parametrize("name", ["cb-30-3-1", "1tc.32", "tsp-12-1", "plan.lp"])
def test_a_saved_answer_in_any_form_is_one_start_and_one_run(name):
    written(PLAN)
    first = slackfree.solve(name, controls=False)
    for ending in ("sol", "csv", "json"):
        first.save(f"a.{ending}")
    options = {"qubits": 6, "rounds": 2, "controls": False}
    starts = ("a.sol", "a.csv", "a.json", first, first.raw_solution)
    again = [slackfree.solve(name, start=start, **options) for start in starts]
    assert {result.start_gap for result in again} == {first.raw_gap}
    assert len({result.run_id for result in again} | {slackfree.solve(name, **options).run_id}) == 2
    assert "no shot bettered it" in str(again[0])


def test_a_start_may_be_partial_or_infeasible():
    best = slackfree.solve(written(PLAN)).raw_objective
    partial = slackfree.solve("plan.lp", start={"tables": 1})
    assert partial.start_gap > 0 and partial.raw_objective == best
    with pytest.warns(Notice, match="'stools' are not in this model"):
        stale = slackfree.solve("plan.lp", start={"chairs": 9, "tables": 9, "shift": 0, "stools": 2})
    assert stale.start_gap is None and stale.raw_objective == best and "is not feasible" in str(stale)


@pytest.mark.parametrize(
    "options, cause",
    [
        ({"output": "a.txt"}, "must end in"),
        ({"output": "nowhere/a.sol"}, "a folder that exists"),
        ({"start": "gone.sol"}, "gone.sol"),
        ({"start": {"stools": 1}}, "names nothing that this model has"),
        ({"start": {"chairs": "many"}}, "no finite number"),
    ],
)
def test_a_bad_start_or_output_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        slackfree.solve(written(PLAN), **options)


def test_the_runners_up_are_the_best_distinct_feasible_points():
    problem, every = slackfree.read("cb-6-2-1"), points(6)
    values = sorted(problem.values(every[problem.feasible(every)]), reverse=True)
    result = slackfree.solve(problem, solutions=4, shots=20_000, solver="qaoa", steps=0)
    assert [each["objective"] for each in result.solutions] == values[:4]
    assert len({tuple(each["solution"]) for each in result.solutions}) == 4


def test_runners_up_are_kept_over_rounds():
    result = slackfree.solve("cb-40-3-1", solver="ramp", qubits=8, rounds=6, solutions=20, controls=False)
    objectives = [each["objective"] for each in result.solutions]
    assert objectives == sorted(objectives, reverse=True) and objectives[0] == result.raw_objective
    assert len({tuple(each["solution"]) for each in result.solutions}) == 20


@pytest.mark.parametrize("options", [{}, {"qubits": 2, "rounds": 3}, {"time_limit": 1}])
def test_an_infeasible_model_names_what_clashes_and_has_no_bound(options):
    with pytest.warns(Notice, match="no feasible answer"):
        result = slackfree.solve(written(CLASH), output="a.sol", **options)
    assert result.model_infeasible and result.clash == ["both", "rivals"]
    assert result.dual_bound is None and "Bound" not in str(result) and not Path("a.sol").exists()


def test_without_a_feasible_shot_the_nearest_one_shows_what_it_breaks():
    random = np.random.default_rng(0)
    matrix = random.integers(0, 100, (2, 24))
    targets = matrix @ random.integers(0, 2, 24)
    problem = BinaryProgram(np.ones(24), matrix, row_lower=targets, row_upper=targets)
    result = slackfree.solve(problem, shots=5, reference_seconds=0, **UNTRAINED)
    misses = np.abs(matrix @ list(result.nearest["solution"].values()) - targets)
    assert [each["amount"] for each in result.nearest["broken"]] == misses[misses > 0].tolist() != []
    assert "Try next" in str(result) and not result.model_infeasible


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("unit", [1, 1e-6])
def test_a_multiplier_is_the_rise_of_the_relaxation_for_a_unit_more_of_the_limit(sign, unit):
    random = np.random.default_rng(1)
    profits, matrix = random.integers(10, 99, 12), random.integers(1, 30, (2, 12)) * np.array([[unit], [-1]])
    limits = matrix.sum(axis=1) / 2.3
    problem = BinaryProgram(
        sign * profits, matrix, row_lower=[-np.inf, limits[1]], row_upper=[limits[0], np.inf], maximise=sign > 0
    )
    result = slackfree.solve(problem, method="lp")
    flip = np.array([1, -1]) / [unit, 1]
    relaxation = linprog(-profits, matrix * flip[:, None], limits * flip, bounds=(0, 1))
    table, loads = result.constraint_table(), matrix @ list(result.raw_solution.values())
    assert table.multiplier.tolist() == pytest.approx(-sign * relaxation.ineqlin.marginals * flip, rel=1e-5)
    assert table.activity.tolist() == pytest.approx(loads)
    assert table.slack.tolist() == pytest.approx(np.abs(limits - loads))


def test_the_summary_opens_with_the_answer_and_its_distance_from_the_bound():
    result = slackfree.solve("cb-40-3-1", reference_seconds=0)
    gap = 100 * (result.dual_bound / result.raw_objective - 1)
    assert f"found is {result.raw_objective:.0f}, which is at most {gap:.2f}% from" in str(result).splitlines()[0]
    assert "a mixed-integer program" in str(slackfree.solve(written(PLAN)))


def test_a_starts_columns_are_known_by_their_headings_and_no_bad_value_passes_for_one():
    assert read_answer(Path(written("Monday\nvalue,name\n3,chairs\n,tables\n", "a.csv"))) == {"chairs": 3}
    with pytest.raises(InputError, match="line 2: expected a number for the value of 'chairs'"):
        read_answer(Path(written("name,value\nchairs,n/a\ntables,2\n", "a.csv")))


def test_a_run_with_a_qubit_never_claims_to_save_them_all():
    result = slackfree.solve("tsp-40-1", qubits=4, rounds=1, steps=2, shots=10, controls=False, reference_seconds=0)
    assert "4, against 1,600 with slack variables (over 99% saved)" in str(result)
