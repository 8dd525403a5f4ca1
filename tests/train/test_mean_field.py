import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slackfree.encode.blocks import to_blocks
from slackfree.encode.energy import Energy
from slackfree.train.mean_field import SHOTS, flip_costs
from support.problems import make


@given(seed=st.integers(0, 10**6))
def test_flip_costs_equal_differences_of_whole_energies(seed):
    model, random = make("binary", seed).model, np.random.default_rng(seed)
    energy = Energy(model, *random.uniform(0, 2, (3, len(model.rows))))
    shots = random.integers(0, 2, (SHOTS, energy.qubits), dtype=np.uint8)
    costs, broken, _, worth = flip_costs(to_blocks(shots), energy.terms, energy.weights, model.rows.equal)
    expected = [np.mean(energy(shots | bit) - energy(shots & ~bit)) for bit in np.eye(energy.qubits, dtype=np.uint8)]
    assert costs[0] == pytest.approx(expected)
    assert broken[0] == pytest.approx((model.rows.violations(shots) > 0).mean(axis=0))
    assert worth[0] == pytest.approx(np.where(model.rows.violations(shots).any(axis=1), -np.inf, model.values(shots)))
