import numpy as np
import pytest

import slackfree
from slackfree.encode import Energy
from slackfree.train.anneal_kernels import cool, wiring
from support.problems import points


def test_at_one_temperature_states_follow_boltzmanns_law():
    """Rows of two, which are folded into fields, beside a longer row and a product."""
    rows = [[1, 1, 0, 0], [0, 2, -1, 0], [1, 0, 1, 3]]
    program = slackfree.BinaryProgram([1, -1, 0.5, 0], rows, [-np.inf, 1, -np.inf], [1, 1, 2], np.eye(4, k=1))
    model, random = program.model, np.random.default_rng(0)
    energy = Energy(model, *random.uniform(0.1, 0.6, (3, len(model.rows))))
    x, counts, wires = np.zeros(4, dtype=np.uint8), np.zeros(16), wiring(energy)
    weights, noise = np.ascontiguousarray(energy.weights[:, 0]), random.exponential(size=100_000)
    for seed in random.integers(2**62, size=10_000):
        cool(x, x.copy(), wires, weights, np.float64(0), np.ones(2), np.array([0, 20]), noise, seed)
        counts[x @ [8, 4, 2, 1]] += 1
    chances = np.exp(-energy(points(4)))
    assert counts / counts.sum() == pytest.approx(chances / chances.sum(), abs=0.015)


def test_annealing_finds_a_planted_set_and_says_that_it_saw_it(data):
    result = slackfree.solve(data / "mis/gen200_p0-9_44.gph", solver="anneal")
    assert result.raw_objective == 44 and result.training_raw_gap == 0
