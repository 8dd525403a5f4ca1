"""A multiplier is shown as zero only if it is rounding, and never with the wrong sign."""

import numpy as np
import pytest

import slackfree
from slackfree import BinaryProgram
from slackfree.problems import Rows
from slackfree.problems.explaining import without_dust
from support.wide_costs import wide_model


def test_rows_of_very_different_sizes_keep_their_multipliers():
    program = BinaryProgram(
        [3, 2, 1],
        [[1e-6, 0, 1e-6], [0, 1e9, 0]],
        row_upper=[0.5e-6, 0.5e9],
        continuous=[True, True, False],
        maximise=True,
    )
    result = slackfree.solve(program, solver="exact", controls=False, reference_seconds=0)
    assert result.constraint_table().multiplier.tolist() == pytest.approx([3e6, 2e-9], rel=1e-6, abs=0)


def test_rounding_and_wrong_signs_become_zero_and_a_small_price_beside_a_penalty_stays():
    matrix = np.array([[16, 0, 0], [0, 1, 0], [0, 1, 0], [0, 0, 1], [0, 1, 1]])
    rows = Rows.at_most(matrix, np.ones(5))
    shown = without_dust(np.array([1e12, 0.01, -0.5, 1e-17, 1e-16]), rows, np.array([1.6e13, 1, 0]))
    assert shown.tolist() == [1e12, 0.01, 0, 0, 0]


@pytest.mark.parametrize("seed", range(4))
def test_beside_a_heavy_penalty_more_capacity_never_costs_more(seed):
    program, _ = wide_model("depots", seed)
    prices = program.sign * program.shadow_prices(np.zeros(len(program.model.rows)))
    assert prices.any() and (prices[np.isinf(program.row_lower)] <= 0).all()
    # Each flow has no upper bound, so true multipliers leave it no negative reduced cost.
    reduced = program.objective - prices @ program.matrix
    assert reduced[np.isinf(program.stated_bounds[1])].min() > -1e-2
