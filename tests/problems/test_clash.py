"""A clash is true and has no constraint to spare, whatever the size of its numbers."""

import numpy as np
import pytest

from slackfree import BinaryProgram
from slackfree.problems import to_bits

POINTS = to_bits(np.arange(2**8), 8).astype(np.int64)


@pytest.mark.parametrize("size", [10**2, 10**8, 10**13])
def test_a_clash_is_irreducible_where_rows_are_broken_by_a_few_units(size):
    random, clashes = np.random.default_rng(0), 0
    for _ in range(6):
        matrix = size * random.integers(1, 4, (3, 8)) + random.integers(-2, 3, (3, 8))
        limits = size * random.integers(3, 9, 3) + random.integers(-6, 7, 3)
        lower, upper = np.append(limits[:2], -np.inf), np.array([limits[0], np.inf, limits[2]])
        keeps = (lower <= POINTS @ matrix.T) & (upper >= POINTS @ matrix.T)
        clash = BinaryProgram(np.ones(8), matrix, lower, upper, row_names=("0", "1", "2")).clash()
        if keeps.all(axis=1).any():
            assert clash is None
            continue
        clashes += 1
        held = keeps[:, list(map(int, clash))]
        assert not held.all(axis=1).any()
        for spared in range(len(clash)):
            assert np.delete(held, spared, axis=1).all(axis=1).any()
    assert clashes >= 3


@pytest.mark.parametrize("size", [10**8, 10**10, 10**12])
def test_a_row_that_no_point_meets_clashes_alone(size):
    """From 1e10 on, HiGHS takes these rows as they stand for a clash of the last two, which a point keeps."""
    leading = [[1, 1, 1, 1, 3, 3, 2, 1], [1, 1, 2, 2, 2, 1, 1, 3], [2, 2, 2, 1, 3, 3, 3, 3]]
    last = [[-1, -1, 1, 1, 1, 2, -1, 2], [-2, -2, 2, 2, -1, -2, -1, -2], [-2, -1, 1, 0, -1, -1, -2, 1]]
    matrix, limits = size * np.array(leading) + last, size * np.array([6, 6, 8]) + [-4, 1, -3]
    upper = [limits[0], np.inf, limits[2]]
    assert BinaryProgram(np.ones(8), matrix, limits, upper, row_names=("a", "b", "c")).clash() == ["a"]
