"""One-way and missing roads, against every order of the cities."""

from itertools import permutations

import numpy as np
import pytest

import slackfree


def roads(seed, cities, one_way, missing):
    random = np.random.default_rng(seed)
    distances = random.integers(1, 100, (cities, cities)).astype(float)
    gone = random.random((cities, cities)) < missing
    # One tour always stays.
    ring = random.permutation(cities)
    gone[ring, np.roll(ring, 1)] = gone[np.roll(ring, 1), ring] = False
    distances[gone] = np.inf
    if not one_way:
        distances = np.triu(distances) + np.triu(distances).T
    np.fill_diagonal(distances, 0)
    return distances


def length(distances, order):
    return distances[order, np.roll(order, -1)].sum()


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("one_way, missing", [(True, 0), (True, 0.4), (False, 0.4)])
def test_the_shortest_tour_is_found_and_bounded(seed, one_way, missing):
    distances = roads(seed, 7, one_way, missing)
    shortest = min(length(distances, [0, *rest]) for rest in permutations(range(1, 7)))
    result = slackfree.solve(slackfree.Tsp(distances, labels=range(7)))
    assert result.reference == shortest and result.raw_objective == length(distances, result.raw_solution)
    assert result.raw_gap == 0
    assert result.dual_bound <= shortest + 1e-9


@pytest.mark.parametrize("one_way", [False, True])
def test_rounds_find_a_tour_among_few_roads(one_way):
    distances = roads(0, 25, one_way, 0.8)
    result = slackfree.solve(slackfree.Tsp(distances, labels=range(25)), qubits=32, rounds=40, controls=False)
    assert result.raw_objective == length(distances, result.raw_solution) and result.raw_gap < 10
