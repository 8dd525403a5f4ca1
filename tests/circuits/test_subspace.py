import numpy as np
import pytest
from qiskit_aer import AerSimulator
from scipy import sparse
from scipy.special import logit

from slackfree.backends.aer import run_on_aer
from slackfree.circuits import Groups, Ramp
from slackfree.circuits.subspace import Digit, Subspace, count_states
from slackfree.encode import Qubo
from slackfree.problems import Rows
from support.counting import counting_rows, random_ramp


@pytest.mark.parametrize("seed", range(12))
def test_its_chances_are_those_of_aer_for_the_gates_that_are_sent(seed):
    random = np.random.default_rng(seed)
    rows = counting_rows(random, 10)
    ramp = random_ramp(random, 10, Groups.of(rows[rows.equal]))
    circuit = ramp.to_qiskit()
    circuit.save_probabilities()
    exact = AerSimulator(method="statevector").run(circuit).result().data()["probabilities"]

    subspace = Subspace([Digit(*group) for group in ramp.groups], ramp.groups.flipped)
    table = subspace.table(ramp.qubo.linear, (ramp.qubo.pairs + ramp.qubo.pairs.T).toarray())
    chances = subspace.chances(table, logit(np.sin(ramp.tilts / 2) ** 2) * ramp.groups.signs, ramp.angles)
    places = subspace.points(np.arange(len(chances))) @ (1 << subspace.qubits)
    assert len(chances) == count_states(ramp.groups) and chances == pytest.approx(exact[places], abs=1e-5)


def test_48_qubits_in_one_hot_rows_agree_with_aers_matrix_product_state():
    random = np.random.default_rng(0)
    rows = Rows(sparse.csr_array(np.kron(np.eye(4), np.ones(12))), np.ones(4), np.ones(4, dtype=bool))
    pairs = sparse.csr_array((np.full(3, 3.0), ([11, 23, 35], [12, 24, 36])), (48, 48))
    tilts = np.where(np.isin(np.arange(48) % 12, (0, 11)), 1.6, 0.5)
    ramp = Ramp(Qubo(0.0, random.normal(size=48), pairs), tilts, np.array([[0.8, 0.9]]), Groups.of(rows))
    ours, theirs = ramp.sample(20_000, random), run_on_aer(ramp.to_qiskit(), 1500, 0, method="matrix_product_state")
    warm = Ramp(ramp.qubo, tilts, np.empty((0, 2)), ramp.groups).sample(20_000, random)
    assert not rows.violations(ours).any() and np.abs(ours.mean(axis=0) - warm.mean(axis=0)).max() > 0.15
    assert ours.mean(axis=0) == pytest.approx(theirs.mean(axis=0), abs=0.045)
