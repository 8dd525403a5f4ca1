"""Derived bounds keep an optimum, against brute force in a box far wider than they are."""

from itertools import product

import numpy as np

from slackfree import BinaryProgram, InputError

BOX = np.array(list(product(range(-12, 13), repeat=3)))


def test_missing_bounds_are_derived_without_losing_the_optimum():
    derived = 0
    for seed in range(80):
        random = np.random.default_rng(seed)
        rows, costs = random.integers(-3, 5, (3, 3)), random.integers(-1, 6, 3)
        squares = np.diag(random.integers(0, 2, 3)) * (seed % 3 == 0)
        least = rows @ random.integers(0, 3, 3) - random.integers(0, 2, 3)
        most, lower = least + random.choice([1, np.inf, np.inf], 3), random.choice([0, 0, -np.inf], 3)
        try:
            program = BinaryProgram(
                costs, rows, least, most, squares, lower=lower, upper=random.choice([np.inf, 2**31 - 1])
            )
        except InputError:
            continue
        sums = BOX @ rows.T
        points = BOX[((sums >= least) & (sums <= most) & (lower <= BOX)).all(axis=1)]
        values = points @ costs + (points @ squares * points).sum(axis=1)
        if max(-program.lower.min(), program.upper.max()) <= 12:
            inside = ((points >= program.lower) & (points <= program.upper)).all(axis=1)
            assert values[inside].min() == values.min(), seed
            derived += 1
    assert derived > 30
