"""Passes over a tiny mixed model find its optimum, also where the relaxation says nothing about the cost."""

from itertools import product

import numpy as np
import pytest

import slackfree
from slackfree.basics import DualSettings
from slackfree.duals import optimise
from slackfree.strategy.defaults import landscape_of


def solved(model):
    return slackfree.solve(model, controls=False, reference_seconds=0).raw_objective


def absolute_value(seed, unit):
    """The least `unit * |a u - b v + c|` over two small integers with a least sum, and its value by brute force."""
    random = np.random.default_rng(seed)
    (a, b), c, tops = random.integers(2, 10, 2), random.integers(-9, 10), random.integers(5, 16, 2)
    least = int(random.uniform(0.2, 0.8) * tops.sum())
    program = slackfree.BinaryProgram(
        [0, 0, unit],
        [[1, 1, 0], [-a, b, 1], [a, -b, 1]],
        row_lower=[least, c, -c],
        upper=[*tops, np.inf],
        continuous=[False, False, True],
    )
    points = product(range(tops[0] + 1), range(tops[1] + 1))
    return program, unit * min(abs(a * u - b * v + c) for u, v in points if u + v >= least)


@pytest.mark.parametrize("seed", [1, 9, 20, *(pytest.param(k, marks=pytest.mark.slow) for k in range(21, 60))])
def test_the_least_absolute_value_is_found_in_any_unit(seed):
    program, optimum = absolute_value(seed, unit=100.0 ** (seed % 3 - 1))
    assert solved(program) == pytest.approx(optimum)


@pytest.mark.parametrize("unit", [1e-4, 1.0, 1e6])
def test_where_the_cuts_cancel_heats_and_weights_have_the_size_of_the_cost(unit):
    program, _ = absolute_value(0, unit)
    assert program.model.stakes.max() < 1e-9 * unit
    landscape = landscape_of(program, optimise(program, DualSettings(method="lp")))
    assert 0.01 * unit < landscape.unit < 10 * unit
    assert unit < landscape.price(landscape.first_weights) < 1000 * unit


def test_the_best_of_three_feasible_shots_is_found():
    model = pytest.importorskip("docplex.mp.model").Model()
    u, v = model.integer_var(0, 7), model.integer_var(0, 5)
    model.add(u + v >= 11)
    model.minimize(model.abs(4 * u - 7 * v + 1))
    assert solved(model) == 1


def test_a_shot_to_which_no_cheap_flip_leads_is_found():
    model = pytest.importorskip("docplex.mp.model").Model()
    u, v = model.integer_var(0, 7), model.integer_var(0, 4)
    model.add(u + v >= 10)
    model.minimize(model.max(8 * v - 3 * u + 1, 6 * u - 5 * v - 6, 5 - 3 * u - 3 * v))
    assert solved(model) == 15
