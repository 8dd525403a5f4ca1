import numpy as np
import pytest
from scipy import sparse

import slackfree
from slackfree import Settings
from slackfree.encode import Energy, Recipe
from slackfree.problems import Model, Rows
from slackfree.solvers.anneal import anneal
from slackfree.train import Task
from slackfree.train.annealing.conflicts import with_conflicts_as_couplings
from support.problems import points, searching


@pytest.mark.parametrize("seed", range(3))
def test_conflicts_as_couplings_keep_each_feasible_value_and_the_ground_state(seed):
    problem, every = searching("mis", seed), points(14)
    energies, values = with_conflicts_as_couplings(Energy.of(problem.model))(every), problem.feasible_values(every)
    assert -energies[values > -np.inf] == pytest.approx(values[values > -np.inf])
    assert values[energies.argmin()] == values.max()


def test_the_last_states_of_many_qubits_are_frozen():
    """With log-odds capped as they are for angles, one qubit in 22,000 would be wrong."""
    gains = np.random.default_rng(0).choice([-1.0, 1.0], 100_000) * np.linspace(100, 900, 100_000)
    task = Task(*free_qubits(gains), Recipe(), Settings(steps=1, restarts=1, feedback=False))
    assert (anneal(task).circuit.bits == (gains > 0)).all()


def free_qubits(gains):
    energy = Energy.of(Model.linear(gains, Rows.at_most(sparse.csr_array((0, len(gains))), np.empty(0))))
    return energy, np.full(len(gains), 0.5), 1.0, None, lambda shot: None, None, None


def test_annealing_finds_a_planted_set_and_says_that_it_saw_it(data):
    result = slackfree.solve(data / "mis/gen200_p0-9_44.gph", solver="anneal")
    assert result.raw_objective == 44 and result.training_raw_gap == 0
