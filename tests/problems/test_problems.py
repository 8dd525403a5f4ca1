import json

import networkx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import slackfree
from slackfree import BinaryProgram, IndependentSet, InputError, Knapsack, Tsp
from slackfree.problems import saved
from slackfree.problems.integers import expansion
from support.problems import KINDS, make, optimum, points, value

SEEDS = st.integers(0, 10**6)


@pytest.mark.parametrize("kind", KINDS)
@given(seed=SEEDS)
def test_repair_gives_solutions_with_the_value_that_the_users_arrays_give(kind, seed):
    problem = make(kind, seed)
    shots = np.random.default_rng(seed).integers(0, 2, (20, problem.variables), dtype=np.uint8)
    repaired = problem.repair(shots)
    feasible = problem.feasible(repaired)
    assert feasible.all() or kind == "binary"
    for shot, holds, worth in zip(repaired, feasible, problem.model.values(repaired), strict=True):
        assert value(problem, problem.label(shot)) == (pytest.approx(problem.sign * worth) if holds else None)


@pytest.mark.parametrize("kind", KINDS)
@given(seed=SEEDS)
def test_repair_never_worsens_a_feasible_shot(kind, seed):
    problem = make(kind, seed)
    once = problem.repair(np.zeros((1, problem.variables), dtype=np.uint8))
    if problem.feasible(once)[0]:
        twice = problem.repair(once)
        assert problem.feasible(twice)[0] and problem.model.values(twice) >= problem.model.values(once)


def test_two_triangles_are_no_tour_and_yield_a_cut_that_every_tour_keeps():
    problem = slackfree.read("TSP-2")
    triangles = np.zeros((1, 15), dtype=np.uint8)
    triangles[0, problem.edge_at[[0, 1, 2, 3, 4, 5], [1, 2, 0, 4, 5, 3]]] = 1
    everything = points(15)
    tours, cut = everything[problem.feasible(everything)], problem.cuts(triangles[0])
    assert not problem.feasible(triangles)[0] and len(tours) == 60
    assert cut.violations(triangles).all() and not cut.violations(tours).any()


@pytest.mark.parametrize("kind", KINDS)
@given(seed=SEEDS)
def test_a_saved_problem_comes_back_whole(kind, seed):
    problem = make(kind, seed)
    assert saved.from_json(json.loads(json.dumps(saved.to_json(problem)))).fingerprint == problem.fingerprint


@given(st.integers(0, 300))
def test_an_expansion_reaches_every_value_and_no_other(span):
    sizes = expansion(span)
    assert set(points(len(sizes)) @ np.array(sizes, dtype=int)) == set(range(span + 1))
    assert len(sizes) == span.bit_length()


def test_a_missing_bound_is_derived_through_a_chain_of_rows():
    program = BinaryProgram([1, 1], [[2, 0], [-3, 1]], row_upper=[7, 1], upper=np.inf)
    assert program.upper.tolist() == [3, 10]


@given(seed=SEEDS)
def test_clique_rows_allow_exactly_the_independent_sets(seed):
    problem = make("mis", seed)
    everything = points(problem.size)
    assert (problem.with_cliques().feasible(everything) == problem.feasible(everything)).all()


def test_networkx_graphs_and_sparse_arrays_keep_their_meaning():
    star = networkx.relabel_nodes(networkx.star_graph(3), {0: "hub"})
    star.nodes["hub"]["weight"] = 5
    assert slackfree.solve(IndependentSet.from_networkx(star)).raw_solution == ["hub"]
    ring = networkx.complete_graph(5)
    networkx.set_edge_attributes(ring, {(u, v): 1 if v - u in (1, 4) else 9 for u, v in ring.edges}, "weight")
    assert optimum(Tsp.from_networkx(ring)) == 5
    assert optimum(Knapsack([3, 4], sparse.csr_array([[1, 2]]), [2])) == 4


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Knapsack([1, np.nan], [[1, 1]], [1]), "finite"),
        (lambda: Knapsack([1, 2], [[1, 1, 1]], [1]), "shape"),
        (lambda: Knapsack([1], [[-1]], [1]), "negative"),
        (lambda: IndependentSet([1, 1], [(0, 2)]), "0 to 1"),
        (lambda: Tsp.from_networkx(networkx.path_graph(3)), "no number as its 'weight'"),
        (lambda: BinaryProgram([-1, 0], [[1, -1]], row_upper=0, upper=np.inf, names=("p", "q")), "'p' is unbounded"),
    ],
)
def test_bad_arrays_are_refused_with_their_cause(build, cause):
    with pytest.raises(InputError, match=cause):
        build()
