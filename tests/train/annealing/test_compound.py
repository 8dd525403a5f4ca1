"""Compound moves keep true accounts, and find what single flips cannot."""

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import slackfree
from slackfree.basics import FREE
from slackfree.encode import Energy
from slackfree.problems import TrueCost, to_bits
from slackfree.train.annealing.compound import CompoundAnnealer
from support.problems import fixed_charges, make


def annealer(energy, start, cost=None):
    return CompoundAnnealer(energy, start, np.ones(len(start)), 1.0, cost, np.random.default_rng(0))


@pytest.mark.parametrize("kind", ["mdkp", "mis", "binary"])
@pytest.mark.parametrize("seed", range(8))
def test_the_lowest_shot_has_the_energy_that_is_claimed_and_is_the_ground_state(kind, seed):
    model = make(kind, seed).in_bits().model
    if not len(model.profits):
        pytest.skip("Every variable is fixed.")
    energy = Energy.of(model, prices=0.3 * model.rows.equal, hinges=np.full(len(model.rows), 7.0))
    running = annealer(energy, np.zeros(energy.qubits, dtype=np.uint8))
    running.cool(3.0, 3e6)
    ground = energy(to_bits(np.arange(2**energy.qubits), energy.qubits)).min()
    assert running.lowest.energy == pytest.approx(energy(running.lowest.shot[None])[0]) == pytest.approx(ground)


def test_a_strict_cooling_solves_an_assignment_without_ever_breaking_a_row():
    costs = np.random.default_rng(0).integers(1, 99, (9, 9))
    lines = np.vstack([np.kron(np.eye(9), np.ones(9)), np.kron(np.ones(9), np.eye(9))])
    model = slackfree.BinaryProgram(costs.ravel(), lines, 1, 1).model
    running = annealer(Energy.of(model, hinges=np.ones(18)), np.eye(9, dtype=np.uint8).ravel())
    running.cool(1.0, 2e7, strict=True)
    assert running.is_feasible and running.lowest.energy == costs[linear_sum_assignment(costs)].sum()


def test_on_a_mixed_model_each_move_has_its_exact_cost():
    problem = fixed_charges(2)
    cost = TrueCost(problem.completion, np.full(8, FREE, dtype=np.int8))
    running = annealer(Energy.of(problem.model), np.ones(8, dtype=np.uint8), cost)
    running.cool(3.0, 3e7, strict=True)
    best = problem.feasible_values(to_bits(np.arange(256), 8)).max()
    assert (
        -running.feasible.energy == pytest.approx(best) == pytest.approx(problem.values(running.feasible.shot[None])[0])
    )
