import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import slackfree
from slackfree.basics.settings import DualSettings
from slackfree.duals import METHODS
from slackfree.duals.dual import optimise
from slackfree.plan.download import SAC94
from support.problems import KINDS, make, optimum, points


def check_against_the_lp(problem, method):
    model, rows = problem.model, problem.model.rows
    limits = LinearConstraint(rows.matrix, np.where(rows.equal, rows.limits, -np.inf), rows.limits)
    lp = model.constant - milp(-model.profits, constraints=limits, bounds=Bounds(0, 1)).fun
    allowed = 1e-6 if method in ("bundle", "cutting-plane", "lp") else 0.01
    assert -1e-9 <= (optimise(problem, DualSettings(method)).bound - lp) / abs(lp) <= allowed


def test_a_bound_that_the_duals_own_solution_contradicts_is_dropped(monkeypatch):
    problem = slackfree.read("cb-20-2-1")
    honest = type(problem).values
    monkeypatch.setattr(type(problem), "values", lambda self, shots: 2 * honest(self, shots))
    dual = optimise(problem, DualSettings("lp"))
    assert dual.incumbent is not None and dual.bound is None and not dual.closed


@pytest.mark.parametrize("method", METHODS.built_in)
def test_the_bound_reaches_the_lp_bound_on_generated_knapsacks(method):
    for name in ("cb-20-2-1", "cb-30-10-2", "cb-100-5-3"):
        check_against_the_lp(slackfree.read(name), method)


@pytest.mark.parametrize("method", METHODS.built_in)
@pytest.mark.slow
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


@pytest.mark.parametrize("method", METHODS.built_in)
def test_the_bound_reaches_the_lp_bound_with_equalities_and_huge_coefficients(method):
    random, sites, clients = np.random.default_rng(0), 6, 20
    demands, capacities = random.lognormal(3, 1.2, (1, clients)).round() + 1, random.integers(200, 3000, sites)
    served = sparse.kron(np.ones((1, sites)), sparse.eye(clients))
    matrix = sparse.bmat([[served, None], [sparse.kron(sparse.eye(sites), demands), -sparse.diags(1.0 * capacities)]])
    costs = np.append(random.integers(1, 30, sites * clients), random.lognormal(8, 1.5, sites).round())
    lower, upper = np.repeat([1, -np.inf], [clients, sites]), np.repeat([1, 0], [clients, sites])
    check_against_the_lp(slackfree.BinaryProgram(costs, matrix, lower, upper), method)


@pytest.mark.parametrize("method", METHODS.built_in)
def test_the_bound_reaches_the_lp_bound_on_a_real_program(method, data):
    check_against_the_lp(slackfree.read(data / "binary/p0201.mps", sense="min"), method)


def test_the_lp_method_gives_held_and_karps_bound():
    """Two triangles joined by three paths: the subtour LP gives 9, with halves on the triangles. A tour costs 10."""
    distances = np.full((6, 6), 10.0)
    distances[:3, :3] = distances[3:, 3:] = 2
    distances[range(6), [3, 4, 5, 0, 1, 2]] = 1
    dual = optimise(slackfree.Tsp(distances * (1 - np.eye(6))), DualSettings("lp"))
    assert dual.bound == pytest.approx(-9, abs=1e-6) and dual.incumbent == -10


def test_calls_follow_the_size_unless_the_user_sets_them(monkeypatch):
    monkeypatch.setattr("slackfree.duals.oracle.WORK", 1e6)
    problem = slackfree.read("cb-100-5-3")
    rationed, asked = (optimise(problem, DualSettings(calls=calls)) for calls in (None, 200))
    assert rationed.calls < 50 and asked.calls == 200
    assert len(asked.times) == 200 and (np.diff(asked.times) >= 0).all() and 0 < asked.times[-1] <= asked.seconds


def test_a_stalled_bound_ends_the_method():
    assert optimise(slackfree.read("cb-20-2-1"), DualSettings(calls=1_000_000)).calls < 5000


def test_a_large_programs_repairs_are_rationed(monkeypatch):
    """Each would take 1e9 steps: a flip for each of the ones, and the whole model for each flip."""
    program = slackfree.BinaryProgram(np.ones(20_000), np.ones((1, 20_000)), row_upper=19_999, maximise=True)
    monkeypatch.setattr(slackfree.BinaryProgram, "repair", lambda self, shots: pytest.fail("A repair was tried."))
    assert optimise(program, DualSettings(calls=1)).bound == pytest.approx(20_000)
