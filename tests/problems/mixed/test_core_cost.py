"""Cuts never overstate a cost, so screening by them loses no shot."""

import numpy as np
import pytest

from slackfree.basics import FREE
from slackfree.problems import Completer, ElasticCost, TrueCost, to_bits
from support.problems import fixed_charges, lot_sizing, with_continuous_cost

PROBLEMS = [fixed_charges(0), lot_sizing(1), *with_continuous_cost(6)]


def everything(problem):
    """Each point, its energy without the continuous cost, and its energy by a new LP each."""
    points = to_bits(np.arange(2**problem.variables), problem.variables)
    sound = ~problem.model.rows.broken(points).any(axis=1)
    return points, np.where(sound, -problem.model.values(points), np.inf), -problem.feasible_values(points)


def free(problem):
    return np.full(problem.variables, FREE, dtype=np.int8)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_lowest_shot_is_exact_and_kept_cuts_hold_everywhere(problem):
    points, terms, truth = everything(problem)
    cost = TrueCost(problem.completion, free(problem))
    assert cost.lowest(points, terms, np.inf).min() == pytest.approx(truth.min())
    for point in points[::3]:
        cost.exact(point)
    again = TrueCost(problem.completion, free(problem), cost.learnt)
    for index in np.flatnonzero(np.isfinite(truth))[:20]:
        only = np.where(np.arange(len(points)) == index, terms, np.inf)
        assert again.lowest(points, only, truth[index] + 1e-6)[index] == pytest.approx(truth[index])


def test_cuts_spare_most_of_the_lps():
    problem = fixed_charges(0)
    points, terms, truth = everything(problem)
    completed = np.isfinite(TrueCost(problem.completion, free(problem)).lowest(points, terms, np.inf))
    assert 0 < completed.sum() < np.isfinite(truth).sum() / 4


def test_an_elastic_cost_is_the_true_one_where_there_is_a_completion_and_says_where_there_is_none():
    problem = fixed_charges(1)
    points, _, truth = everything(problem)
    cost, completer = ElasticCost(problem.completion, free(problem), 1e6), Completer(problem.completion.recourse)
    for point, energy in zip(points[::5], truth[::5], strict=True):
        elastic, complete = cost.exact(point)
        assert complete == (not completer.complete(point).shortfall)
        assert not complete or elastic - problem.model.values(point[None])[0] == pytest.approx(energy)
