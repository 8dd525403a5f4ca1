import highspy
import numpy as np
import pytest

from slackfree import RunError
from slackfree.problems import LinearProgram, Rows
from slackfree.problems.linear_program import STATUSES


def program(matrix, limits, costs=(-1.0, -1.0), upper=np.inf, **options):
    rows = Rows.at_most(np.array(matrix, dtype=float), np.array(limits, dtype=float))
    return LinearProgram(np.array(costs), rows, np.zeros(len(costs)), np.full(len(costs), upper), **options)


def test_every_status_of_highs_has_one_meaning():
    listed = [name for names in STATUSES.values() for name in names]
    assert len(listed) == len(set(listed)) and set(listed) >= set(highspy.HighsModelStatus.__members__)


def test_an_optimum_comes_with_its_multipliers_and_whole_columns_stay_whole():
    lp = program([[2, 1], [1, 2]], [2, 2])
    assert lp.solve() == "optimal"
    assert (lp.point, lp.multipliers) == (pytest.approx([2 / 3, 2 / 3]), pytest.approx([1 / 3, 1 / 3]))
    lp.set_whole(np.arange(2))
    assert lp.solve() == "optimal" and sorted(lp.point) == [0, 1]


def test_an_infeasible_program_is_told_from_an_unbounded_one():
    assert program([[1, 1]], [-1]).solve() == "infeasible"
    assert program([[1, -1]], [1]).solve() == "unbounded"


def test_a_limit_stops_an_attempt_and_is_an_error_where_an_answer_is_needed():
    matrix = np.random.default_rng(0).random((20, 30))
    limited = {"matrix": matrix, "limits": np.ones(20), "costs": -np.ones(30), "simplex_iteration_limit": 1}
    assert program(**limited).attempt() == "stopped"
    with pytest.raises(RunError, match="IterationLimit"):
        program(**limited).solve()


def test_rows_that_highs_refuses_fail_the_program_instead_of_being_left_out():
    assert program([[np.inf, 1]], [1], upper=1).attempt() == "failed"
