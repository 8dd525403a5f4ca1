"""Implied integers take no qubits, come out whole, and lose no optimum."""

import json

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import slackfree
from slackfree import BinaryProgram
from slackfree.problems import saved, to_bits
from support.problems import lot_sizing, ordered_tour


def by_highs(program):
    rows = LinearConstraint(program.matrix, program.row_lower, program.row_upper)
    bounds = Bounds(program.lower, program.upper)
    return milp(program.objective, constraints=rows, integrality=1, bounds=bounds, options={"mip_rel_gap": 0}).fun


def holds(program, result):
    x = np.array(list(result.raw_solution.values()))
    sums = program.matrix @ x
    whole = all(isinstance(value, int) for value in result.raw_solution.values())
    rows = (program.row_lower <= sums).all() and (sums <= program.row_upper).all()
    return whole and rows and program.objective @ x == result.raw_objective


def odd_cycle(scale):
    """Each pair of three counts must cover a demand that a bit turns on. The LP's answer has halves."""
    matrix = np.hstack([-scale * np.eye(3), 1 - np.eye(3)])
    return BinaryProgram([-2 * scale] * 3 + [1] * 3, matrix, row_lower=0, upper=[1] * 3 + [2 * scale] * 3)


@pytest.mark.parametrize("seed", range(3))
def test_stocks_take_no_qubits_and_the_saving_is_against_the_users_own_model(seed):
    program = lot_sizing(seed)
    result = slackfree.solve(program)
    assert (result.qubits, result.implied_integers, result.continuous) == (6, 12, None)
    assert result.raw_objective == pytest.approx(by_highs(program)) and holds(program, result)
    assert result.slack_qubits == 6 + 12 * 5 + 6 * 5 == slackfree.solve(program, method="slack", steps=0).qubits
    assert "12 implied integers" in repr(result) and "make0" in repr(result)


@pytest.mark.parametrize("solver", ["vqe", "ramp"])
def test_a_tours_positions_take_no_qubits(solver):
    program = ordered_tour(0)
    result = slackfree.solve(program, solver=solver, qubits=14, rounds=30, shots=200, controls=False)
    assert (result.variables, result.implied_integers) == (30, 5) and holds(program, result)
    assert result.raw_objective == pytest.approx(by_highs(program))


def test_a_count_of_trucks_stays_on_qubits():
    trucks = BinaryProgram([-9, -7, 5, 3], [[11, 8, -7, -1]], row_upper=0, upper=[1, 1, 5, 5])
    assert trucks.describe()["implied_integers"] == 0 and trucks.variables == 8


def test_integers_whose_completion_is_fractional_go_back_on_qubits():
    result = slackfree.solve(odd_cycle(1))
    assert (result.implied_integers, result.raw_objective) == (0, by_highs(odd_cycle(1)))


def test_a_fraction_among_large_values_is_rounded_to_a_whole_completion():
    program = odd_cycle(10_001)
    result = slackfree.solve(program)
    assert (result.implied_integers, result.raw_objective) == (3, by_highs(program)) and holds(program, result)
    assert result.reference == result.raw_objective and result.dual_bound <= result.raw_objective


def test_a_model_of_nothing_but_flows_keeps_its_qubits():
    shipments = BinaryProgram([2, 3, 4, 1], [[1, 1, 0, 0], [0, 0, 1, 1], [1, 0, 1, 0]], [3, 2, 4], [3, 2, 4], upper=3)
    assert slackfree.solve(shipments).raw_objective == by_highs(shipments) and shipments.variables == 8


@pytest.mark.parametrize("seed", range(40))
def test_every_form_of_a_random_program_has_its_optimum(seed):
    random = np.random.default_rng(seed)
    upper = np.array([1, 1, *random.integers(2, 5, 3)])
    matrix = random.choice([-1, 0, 0, 1, 1, 2][: 5 + seed % 2], (4, 5)) * [3, 2, 1, 1, 1]
    sums = matrix @ random.integers(0, upper + 1)
    program = BinaryProgram(
        random.integers(-5, 6, 5), matrix, sums - random.choice([0, 2, np.inf], 4), sums, upper=upper
    )
    for form in (program, program.with_windows(), program.in_bits()):
        best = form.feasible_values(to_bits(np.arange(2**form.variables), form.variables)).max()
        assert -best == pytest.approx(by_highs(program)) and form.model_id == program.model_id


def test_a_program_that_an_earlier_release_saved_keeps_its_bits():
    content = json.loads(json.dumps(saved.to_json(lot_sizing(0))))
    assert saved.from_json(content).variables == 6
    del content["fields"]["form"]
    assert saved.from_json(content).variables == 66


def test_network05_needs_20_qubits(data):
    result = slackfree.solve(data / "programs/network05.lp.xz", controls=False)
    assert (result.qubits, result.implied_integers, result.raw_objective, result.raw_gap) == (20, 81, 65500, 0)
