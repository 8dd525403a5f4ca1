"""Costs of very different sizes in one model, against optima in exact arithmetic."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import slackfree
from slackfree.score import gap
from support.wide_costs import KINDS, wide_model

PENALTY = """Minimize
 cost: 7 depot + 8 van + lorry + {penalty} unmet
Subject To
 orders: van + lorry + unmet = 5
 space: van + lorry - 9 depot <= 0
Binary
 depot
{more}End
"""


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=6)
@given(seed=st.integers(0, 10_000), unit=st.sampled_from([1.0, 2.0**-10, 2.0**-20]))
@example(seed=0, unit=1.0)
def test_costs_that_span_twelve_powers_of_ten_give_the_optimum_and_only_true_claims(kind, seed, unit):
    problem, optimum = wide_model(kind, seed, unit=unit)
    result = slackfree.solve(problem, solver="exact", qubits=14, controls=False, shots=1)
    near = pytest.approx(optimum, abs=0.01 * unit, rel=1e-14)
    assert result.reference == near and result.reference_proven and not result.model_infeasible
    assert result.dual_bound <= optimum + 0.01 * unit
    assert ("which is optimal" in repr(result)) == (result.raw_objective == near)
    assert result.raw_objective > optimum or result.raw_objective == near


@pytest.mark.parametrize("small", [1.0, 0.375])
def test_room_for_rounding_beside_a_large_cost_hides_no_small_one(small):
    problem, large = slackfree.BinaryProgram(objective=[1e12 + 0.5, small], maximise=True), 1e12 + 0.5
    assert problem.proves(large, large) and not problem.proves(large + small, large)
    assert problem.refutes(large, large + small) and gap(problem, large, large + small) > 0


@pytest.mark.parametrize("options", [{"solver": "anneal"}, {"qubits": 30, "rounds": 10}], ids=str)
def test_forbidden_roads_do_not_hide_the_differences_between_the_others(options):
    random = np.random.default_rng(0)
    distances = np.triu(np.where(random.random((12, 12)) < 0.25, 1e9, random.integers(1, 30, (12, 12))), 1)
    result = slackfree.solve(slackfree.Tsp(distances + distances.T), controls=False, **options)
    assert result.raw_gap == 0 and result.reference_proven


@pytest.mark.parametrize("penalty", ["1e7", "2e7", "1e9", "1e12"])
@pytest.mark.parametrize("more", ["", "General\n van lorry unmet\n"], ids=["continuous", "whole"])
def test_a_large_penalty_does_not_hide_the_cheaper_of_two_small_costs(penalty, more):
    Path("depot.lp").write_text(PENALTY.format(penalty=penalty, more=more))
    result = slackfree.solve("depot.lp", controls=False, steps=5)
    assert (result.raw_objective, result.reference, result.raw_solution["lorry"]) == (12, 12, 5)


@pytest.mark.parametrize(
    ("name", "optimum"),
    [("penalty.lp", 9), ("penalty-integer.lp", 91), ("heavy-small.wcnf", 0), ("heavy-optimal.wcnf", 10)],
)
def test_the_shared_cases(data, name, optimum):
    result = slackfree.solve(data / "cases" / "answers" / name, controls=False)
    assert result.raw_objective == result.reference == optimum and not result.model_infeasible
