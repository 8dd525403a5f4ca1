from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import slackfree
from slackfree import stages
from slackfree.basics.settings import DualSettings
from support.problems import KINDS, make, optimum, points, value


def candidates(problem):
    if problem.kind != "tsp":
        return points(problem.variables)
    orders = np.array([(0, *rest) for rest in permutations(range(1, problem.size))])
    tours = np.zeros((len(orders), problem.variables), dtype=np.uint8)
    np.put_along_axis(tours, problem.edge_at[orders, np.roll(orders, 1, axis=1)], 1, axis=1)
    return tours


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=150)
@given(seed=st.integers(0, 10**6), calls=st.sampled_from([1, 10, 150]), rows=st.sampled_from(["edges", "cliques"]))
def test_fixing_by_proof_never_loses_the_optimum(kind, seed, calls, rows):
    problem, chosen = make(kind, seed), DualSettings(rows=rows, calls=calls)
    reduction = stages.reduce(chosen.formulate(problem), stages.optimise(problem, chosen), qubits=10**6)
    shots, fixed = candidates(problem), reduction.fixing >= 0
    kept = shots[(shots[:, fixed] == reduction.fixing[fixed]).all(axis=1) & problem.feasible(shots)]
    assert (reduction.by_proof, reduction.by_guess) == (fixed.sum(), 0)
    assert problem.sign * problem.model.values(kept).max() == pytest.approx(optimum(problem))


@pytest.mark.parametrize("name", ["cb-100-5-1", "1dc.64"])
def test_a_core_fits_the_budget_and_lifts_to_a_solution_of_the_whole(name):
    result = slackfree.solve(name, qubits=12, rounds=1, reference_seconds=0)
    assert 0 < result.qubits <= 12 and result.fixed_by_guess > 0 and not result.optimum_kept
    assert result.qubits + result.fixed_by_proof + result.fixed_by_guess == result.variables
    assert value(slackfree.read(name), result.raw_solution) == result.raw_objective


def test_when_nothing_remains_no_circuit_runs():
    path = slackfree.IndependentSet(np.ones(7), [(i, i + 1) for i in range(6)])
    result = slackfree.solve(path, qubits=5)
    assert (result.status, result.qubits, result.training_samples, result.raw_objective) == ("ok", 0, 0, 4)
    assert result.optimum_kept and "no circuit ran" in result.note


def test_a_baseline_over_the_budget_is_a_qubit_limit():
    assert slackfree.solve("TSP-1", method="slack", qubits=20).status == "qubit_limit"


def test_the_dual_alone_leaves_dantzig42_under_a_hundred_edges(data):
    result = slackfree.solve(data / "tsp/dantzig42.tsp", qubits=100)
    assert result.optimum_kept and result.qubits < 100 and result.raw_gap <= 1
