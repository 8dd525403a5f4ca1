import networkx
import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from slackfree import BinaryProgram
from slackfree.basics.settings import DualSettings
from slackfree.duals import METHODS, Oracle, optimise
from slackfree.duals.quadratic import relaxations
from support.problems import points

BITS = points(10)


def program(seed):
    """Ten bits, with none to three rows around a feasible point. The first is an equality."""
    random, rows = np.random.default_rng(seed), seed % 4
    matrix = random.integers(-2, 4, (rows, 10))
    sums = matrix @ random.integers(2, size=10)
    lower = np.where(np.arange(rows) == 0, sums, -np.inf)
    quadratic = random.integers(-9, 10, (10, 10)) * (random.random((10, 10)) < 0.5)
    return BinaryProgram(random.normal(0, 9, 10), matrix, lower, sums, quadratic, constant=3.5, maximise=True)


@pytest.mark.parametrize("dense", [0, 1000])
@pytest.mark.parametrize("method", METHODS.built_in)
def test_every_relaxation_bounds_each_solution_less_the_gains_that_it_goes_against(method, dense, monkeypatch):
    monkeypatch.setattr("slackfree.problems.subproblem.ENUMERATED", 0)
    monkeypatch.setattr("slackfree.duals.concave.DENSE", dense)
    for seed in range(4):
        problem = program(seed + 4 * list(METHODS.built_in).index(method))
        solutions = BITS[problem.feasible(BITS)]
        for relaxation in relaxations(problem):
            oracle = Oracle(problem, 8, 0, relaxation)
            METHODS.load(method)(oracle) if oracle.size else oracle.evaluate(oracle.best_at)
            gains = relaxation.gains(oracle.profits(oracle.best_at), oracle.best_point)[:10]
            lost = (solutions != (gains > 0)) @ np.abs(gains)
            assert (problem.model.values(solutions) <= oracle.scale * oracle.best - lost + 1e-8).all()


def test_a_cut_gets_the_semidefinite_bound():
    """For an odd cycle of `n` that is `n (1 + cos(π/n)) / 2`."""
    edges = networkx.to_numpy_array(networkx.cycle_graph(25))
    dual = optimise(BinaryProgram(edges.sum(axis=1), quadratic=-edges, maximise=True), DualSettings("lp"))
    assert dual.bound == pytest.approx(25 * (1 + np.cos(np.pi / 25)) / 2, rel=1e-5)


def test_an_assignment_gets_the_bound_of_gilmore_and_lawler():
    flows, lengths = (
        np.triu(each, 1) + np.triu(each, 1).T for each in np.random.default_rng(0).integers(1, 9, (2, 6, 6))
    )
    once = np.vstack([np.kron(np.eye(6), np.ones(6)), np.kron(np.ones(6), np.eye(6))])
    dual = optimise(BinaryProgram(np.zeros(36), once, 1, 1, np.kron(flows, lengths)), DualSettings("lp"))
    least = np.sort(flows)[:, 1:] @ np.sort(lengths)[:, :0:-1].T
    assert -dual.bound == pytest.approx(least[linear_sum_assignment(least)].sum())
    assert dual.multipliers.shape == dual.augmentation.shape == (12,) and dual.gains.shape == (36,)
