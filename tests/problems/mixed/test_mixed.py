"""Mixed models, against HiGHS on the user's own arrays."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

import slackfree
from slackfree import BinaryProgram, InputError
from slackfree.problems import Completer, saved
from support.problems import best_point, mixed, points


def whole(program):
    return ~program.is_continuous & (program.lower < program.upper)


def by_highs(program, **fixed):
    bounds = [
        [fixed.get(name, end) for name, end in zip(program.names, ends, strict=True)]
        for ends in (program.lower, program.upper)
    ]
    found = milp(
        -program.sign * program.objective,
        integrality=whole(program),
        bounds=bounds,
        constraints=LinearConstraint(program.matrix, program.row_lower, program.row_upper),
        options={"mip_rel_gap": 0, "presolve": False},
    )
    return None if found.status else program.constant - program.sign * found.fun


def assert_holds(program, solution, value):
    x = np.array([solution[name] for name in program.names])
    sums = program.matrix @ x
    assert (sums >= program.row_lower - 1e-6).all() and (sums <= program.row_upper + 1e-6).all()
    assert (program.lower <= x).all() and (x <= program.upper).all() and not (x % 1)[whole(program)].any()
    assert program.constant + program.objective @ x == pytest.approx(value)


@pytest.mark.parametrize("seed", range(25))
def test_the_bits_have_the_optimum_and_the_model_never_understates_them(seed):
    program = mixed(np.random.default_rng(seed))
    value, solution = best_point(program)
    assert value == pytest.approx(by_highs(program), abs=1e-5)
    assert_holds(program, solution, value)
    shots = points(program.variables)
    assert (program.values(shots) <= program.model.values(shots) + 1e-9).all()


@pytest.mark.parametrize("seed", range(100, 110))
def test_solve_finds_the_optimum_within_a_valid_bound(seed):
    program = mixed(np.random.default_rng(seed))
    options = [{}, {"solver": "exact"}, {"qubits": 3}][seed % 3]
    result, best = slackfree.solve(program, shots=2, **options), by_highs(program)
    assert (result.raw_objective, result.reference) == pytest.approx((best, best), abs=1e-5)
    assert program.sign * (result.dual_bound - result.raw_objective) >= 0
    assert_holds(program, result.raw_solution, result.raw_objective)


def depots(**changes):
    """Two depots serve two shops. The first alone is too small."""
    rows = [[-8, 0, 1, 1, 0, 0], [0, -9, 0, 0, 1, 1], [0, 0, 1, 0, 1, 0], [0, 0, 0, 1, 0, 1]]
    given = {"row_lower": [-np.inf, -np.inf, 4, 4.5], "row_upper": [0, 0, 4, 4.5], "upper": [1, 1, *[np.inf] * 4]}
    names = ("a", "b", "a1", "a2", "b1", "b2")
    return BinaryProgram([5, 7, 1, 3, 4, 1], rows, continuous=[0, 0, 1, 1, 1, 1], names=names, **given | changes)


def test_a_shot_is_completed_as_it_stands_and_once(monkeypatch):
    program, calls, complete = depots(), [], Completer.complete
    assert program.completion
    monkeypatch.setattr(Completer, "complete", lambda self, point: calls.append(point) or complete(self, point))
    values = program.values(np.tile(points(2), (50, 1)))[:4]
    assert values.tolist() == [-np.inf, -by_highs(program, a=0, b=1), -np.inf, -by_highs(program, a=1, b=1)]
    assert program.feasible(points(2)).tolist() == [False, True, False, True] and len(calls) == 2


def test_a_makespan_needs_no_lp():
    sizes = np.array([3.5, 5, 2.25, 7, 4])
    rows = [[*sizes, -1], [*-sizes, -1]]
    program = BinaryProgram(
        [0] * 5 + [1], rows, row_upper=[0, -sizes.sum()], upper=[1] * 5 + [np.inf], continuous=[0] * 5 + [1]
    )
    assert program.completion.recourse is None and program.variables == 5
    assert (-program.values(points(5)) == np.maximum(points(5) @ sizes, (1 - points(5)) @ sizes)).all()


def test_an_integer_takes_only_the_values_that_its_equality_allows():
    rows, bounds = [[0.9, 1, -1, 0], [0, 0, 1, -1]], {"lower": [57, 0, 57, 0], "upper": [75, 3, 75, np.inf]}
    program = BinaryProgram([-2, 1, 0, 1], rows, row_lower=0, row_upper=[0, np.inf], continuous=[0, 0, 0, 1], **bounds)
    assert program.variable_names().count("x1") == 1 and best_point(program)[0] == by_highs(program)


def test_a_mixed_model_survives_json_and_another_process():
    program = depots()
    before = program.values(points(2))
    for copy in (pickle.loads(pickle.dumps(program)), saved.from_json(json.loads(json.dumps(saved.to_json(program))))):
        assert copy.fingerprint == program.fingerprint and (copy.values(points(2)) == before).all()


def test_the_result_and_the_export_say_what_the_qubits_leave_out():
    result = slackfree.solve(depots(), steps=0)
    assert (result.continuous, result.qubits) == (4, 2) and "completed for each shot" in repr(result)
    with pytest.warns(UserWarning, match="leaves out the continuous"):
        assert "\\ The QUBO leaves out" in slackfree.Export(depots()).to_lp()


@pytest.mark.parametrize("options", [{"method": "slack"}, {"feedback": False}, {"encoding": "lagrangian"}])
def test_the_control_of_training_counts_true_costs_where_the_energy_does_not(options):
    result = slackfree.solve(mixed(np.random.default_rng(101)), steps=10, shots=50, **options)
    assert result.continuous and result.training_raw_gap == 0


def test_a_model_whose_continuous_part_cannot_hold_is_infeasible():
    result = slackfree.solve(depots(row_lower=[-np.inf, -np.inf, 40, 4.5], row_upper=[0, 0, 40, 4.5]), steps=0)
    assert (result.status, result.model_infeasible) == ("infeasible", True)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"continuous": True}, "no integer variable"),
        ({"maximise": True, "row_upper": np.inf}, "unbounded"),
        ({"quadratic": -np.eye(6)}, "continuous variables is not convex"),
    ],
)
def test_what_cannot_go_on_qubits_gets_one_sentence(changes, cause):
    with pytest.raises(InputError, match=cause):
        replace(depots(), **changes)
