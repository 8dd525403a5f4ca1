"""Rounded numbers and units of measure change no solution."""

from fractions import Fraction

import numpy as np
import pytest

import slackfree
from slackfree import BinaryProgram, Knapsack
from support.problems import best_point, points

ROUNDINGS = {"twelve digits": lambda value: float(f"{value:.12g}"), "single": lambda value: float(np.float32(value))}


@pytest.mark.parametrize("rounding", ROUNDINGS)
@pytest.mark.parametrize("equal", [False, True])
def test_a_row_of_rounded_fractions_allows_what_its_fractions_do(rounding, equal):
    rounded, every = ROUNDINGS[rounding], points(7)
    for seed in range(30):
        random = np.random.default_rng(seed)
        weights = [Fraction(int(top), int(random.choice([3, 6, 7, 9, 13]))) for top in random.integers(1, 20, 7)]
        loads = [sum(weight * int(bit) for weight, bit in zip(weights, x, strict=True)) for x in every]
        limit = loads[random.integers(1, len(loads))]
        stated = rounded(float(limit))
        row = [[rounded(float(weight)) for weight in weights]]
        problem = BinaryProgram(np.ones(7), row, row_upper=stated, row_lower=stated if equal else -np.inf)
        assert problem.feasible(every).tolist() == [load == limit if equal else load <= limit for load in loads], seed


@pytest.mark.parametrize("size", [1e7, 1e10, 1e14])
def test_a_row_of_large_whole_numbers_is_not_broken_by_one(size):
    for problem in (
        BinaryProgram([3, 2], [[size, size + 1]], row_upper=2 * size, maximise=True),
        Knapsack([3, 2], [[size, size + 1]], [2 * size]),
    ):
        result = slackfree.solve(problem)
        assert (result.raw_objective, result.reference) == (3, 3)


def depots(seed, cost=1.0, factors=1.0):
    random = np.random.default_rng(seed)
    rooms, shares = random.integers(5, 15, 4), random.integers(1, 4, 4)
    matrix = np.block([[-np.diag(rooms), np.eye(4)], [np.zeros(4), -shares], [np.ones(4), np.zeros(4)]])
    limits = np.array([0, 0, 0, 0, -0.4 * rooms @ shares, 3])
    costs = np.append(random.uniform(10, 30, 4), random.uniform(1, 3, 4))
    upper, continuous = [1] * 4 + [np.inf] * 4, [False] * 4 + [True] * 4
    return BinaryProgram(
        cost * costs, (matrix.T * factors).T, row_upper=limits * factors, upper=upper, continuous=continuous
    )


@pytest.mark.parametrize("seed", range(8))
def test_multiplying_the_objective_or_any_row_by_a_power_of_ten_changes_no_solution(seed):
    value, solution = best_point(depots(seed))
    cost, *factors = 10.0 ** np.random.default_rng(seed).integers(-11, 10, 7)
    result = slackfree.solve(depots(seed, cost, np.array(factors)))
    assert result.raw_solution == pytest.approx(solution)
    assert result.raw_objective == pytest.approx(cost * value, rel=1e-7, abs=0) and result.raw_gap == 0
    assert result.dual_bound <= result.raw_objective * (1 + 1e-9)
