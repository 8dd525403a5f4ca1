"""Semi-continuous variables, and products with a binary one, against HiGHS and brute force."""

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

import slackfree
from slackfree import BinaryProgram
from support.problems import best_point, points


@pytest.mark.parametrize("seed", range(6))
def test_a_semi_continuous_variable_is_zero_or_within_its_bounds(seed):
    random = np.random.default_rng(seed)
    costs, weights, lower = random.uniform(1, 5, 4), random.uniform(1, 3, (1, 4)), random.uniform(2, 6, 4)
    upper, need = lower + random.uniform(1, 3, 4), random.uniform(3, 15)
    problem = BinaryProgram(
        costs, weights, row_lower=need, lower=lower, upper=upper, continuous=[True] * 4, semi_continuous=[True] * 4
    )
    best = milp(costs, constraints=LinearConstraint(weights, need), bounds=Bounds(lower, upper), integrality=[2] * 4)
    value, solution = best_point(problem)
    assert value == pytest.approx(best.fun) and list(solution.values()) == pytest.approx(best.x, abs=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_a_binary_times_a_bounded_continuous_variable_is_exact(seed):
    random = np.random.default_rng(seed)
    costs, pairs, quadratic = random.normal(size=5), random.normal(size=(3, 2)), np.zeros((5, 5))
    quadratic[:3, 3:] = pairs
    problem = BinaryProgram(
        costs, [[1, 1, 1, 1, 1]], row_upper=4, quadratic=quadratic, lower=[0, 0, 0, -2, 1], upper=[1, 1, 1, 3, 4],
        continuous=[False] * 3 + [True] * 2,
    )  # fmt: skip
    rests = [linprog(costs[3:] + x @ pairs, [[1, 1]], [4 - x.sum()], bounds=[(-2, 3), (1, 4)]).fun for x in points(3)]
    assert best_point(problem)[0] == pytest.approx((points(3) @ costs[:3] + rests).min())


def test_a_product_of_two_continuous_variables_in_a_row_is_refused():
    with pytest.raises(slackfree.InputError, match="in a constraint only a binary variable may multiply it"):
        BinaryProgram([1, 1, 1], [[1, 1, 1]], row_upper=2, row_products=[(0, 1, 2, 1)], continuous=[False, True, True])
