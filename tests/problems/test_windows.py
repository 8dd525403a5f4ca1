"""An integer's window holds its value, and one flip steps it either way."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp

import slackfree
from slackfree.problems.windows import Windows, digits_for


@given(st.integers(2, 10**7), st.floats(0, 1))
def test_any_value_is_written_with_a_step_open_each_way_that_the_bounds_allow(span, share):
    window, coarse = digits_for(span)
    windows, value = Windows(np.array([0]), np.array([span]), len(window) + len(coarse)), round(share * span)
    _, bits = windows.written(0, value)
    assert sum(window + coarse) == span and windows.values(bits) == [value]
    for change in (-1, 1):
        steps = windows.steps(bits, 0, change)
        assert len(steps) == (0 <= value + change <= span) and all(step < len(window) for step in steps)
        assert windows.values(bits ^ np.isin(np.arange(len(bits)), steps)) == [value + change * len(steps)]


def test_wide_integers_reach_their_optimum_on_few_qubits():
    random = np.random.default_rng(1)
    profits, weights = random.integers(20, 60, 6), random.integers(5, 40, (3, 6))
    program = slackfree.BinaryProgram(profits, weights, row_upper=[60_011, 70_001, 65_003], upper=4000, maximise=True)
    rows = LinearConstraint(weights, ub=program.row_upper)
    best = -milp(-profits, constraints=rows, integrality=1, bounds=Bounds(0, 4000), options={"mip_rel_gap": 0}).fun
    result = slackfree.solve(program, qubits=16, rounds=40, controls=False, reference_seconds=0)
    assert result.qubits <= 16 and result.raw_objective == pytest.approx(best, rel=1e-4)
    assert profits @ list(result.raw_solution.values()) == result.raw_objective
