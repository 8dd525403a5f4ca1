import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import slackfree
from slackfree.basics.settings import DualSettings
from slackfree.duals import METHODS
from slackfree.duals.dual import optimise
from slackfree.plan.download import SAC94
from support.problems import KINDS, make, optimum, points


def check_against_the_lp(problem, method):
    lp = -linprog(-problem.profits, problem.weights, problem.capacities, bounds=(0, 1)).fun
    allowed = 1e-6 if method in ("bundle", "cutting-plane") else 0.01
    assert -1e-9 <= optimise(problem, DualSettings(method)).bound / lp - 1 <= allowed


@pytest.mark.parametrize("method", METHODS.built_in)
def test_the_bound_reaches_the_lp_bound_on_generated_knapsacks(method):
    for name in ("cb-20-2-1", "cb-30-10-2", "cb-100-5-3"):
        check_against_the_lp(slackfree.read(name), method)


@pytest.mark.parametrize("method", METHODS.built_in)
def test_the_bound_reaches_the_lp_bound_on_the_papers_knapsacks(method, data):
    for name in SAC94:
        check_against_the_lp(slackfree.read(data / "mdkp/sac94" / name), method)


@pytest.mark.parametrize("method", METHODS.built_in)
@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=15)
@given(seed=st.integers(0, 10**6))
def test_no_bound_cuts_off_the_optimum_and_closed_means_solved(method, kind, seed):
    problem = make(kind, seed)
    dual, best = optimise(problem, DualSettings(method, calls=60)), problem.sign * optimum(problem)
    assert dual.bound >= best and dual.trace[-1] == dual.bound and (np.diff(dual.trace) <= 0).all()
    assert dual.incumbent is None or dual.incumbent <= best + 1e-9
    assert not dual.closed or dual.incumbent == pytest.approx(best)


@given(seed=st.integers(0, 10**6))
def test_one_tree_gains_equal_those_of_enumerated_one_trees(seed):
    problem = slackfree.read("TSP-1")
    profits, shots = np.random.default_rng(seed).normal(size=10), points(10)
    at_first = problem.ends[:, 0] == 0
    incidence = problem.model.rows.matrix.toarray()[1:]
    # Three edges that touch all four other cities form a tree.
    trees = shots[(shots[:, at_first].sum(1) == 2) & (shots.sum(1) == 5) & (shots * ~at_first @ incidence.T > 0).all(1)]
    values = trees @ profits
    expected = [values[trees[:, edge] == 1].max() - values[trees[:, edge] == 0].max() for edge in range(10)]
    assert problem.subproblem().gains(profits) == pytest.approx(expected)
    assert problem.subproblem().maximise(profits) @ profits == pytest.approx(values.max())


def test_clique_rows_tighten_a_graphs_bound():
    graph = slackfree.read("1tc.64")
    edges, cliques = (optimise(graph, DualSettings("bundle", rows)).bound for rows in ("edges", "cliques"))
    assert edges == pytest.approx(33, abs=1e-4) and 20 <= cliques < 24


def test_a_large_quadratic_objective_reports_no_bound():
    random = np.random.default_rng(0)
    program = slackfree.BinaryProgram(
        np.ones(30), np.ones((1, 30)), row_upper=9, quadratic=random.normal(size=(30, 30))
    )
    dual = optimise(program, DualSettings(calls=20))
    assert dual.bound is None and not dual.closed
