import numpy as np
import pytest
from qiskit.quantum_info import Statevector
from scipy import sparse

from slackfree.basics import RunError
from slackfree.circuits import Conserving, Groups, Qaoa, Ramp, gates_of
from slackfree.encode import Qubo
from slackfree.problems import to_bits
from support.counting import assert_drawn_from, counting_rows, random_ramp


@pytest.mark.parametrize("seed", range(6))
def test_the_mixers_keep_the_rows_rest_in_the_warm_start_and_are_sampled_exactly(seed):
    random = np.random.default_rng(seed)
    rows = counting_rows(random, 7)
    rows = rows[rows.equal]
    ramp = random_ramp(random, 7, Groups.of(rows))
    exact = Statevector(ramp.to_qiskit()).probabilities()
    warm = Statevector(Conserving(ramp.tilts[None], ramp.groups).to_qiskit()).probabilities()
    assert exact[rows.violations(to_bits(np.arange(128), 7)).any(axis=1)].sum() < 1e-12
    assert np.abs(exact - warm).sum() > 0.05
    assert_drawn_from(ramp.sample(30_000, random), exact)
    resting = Ramp(ramp.qubo, ramp.tilts, ramp.angles * [0, 1], ramp.groups)
    assert Statevector(resting.to_qiskit()).probabilities() == pytest.approx(warm, abs=1e-9)


def test_without_held_rows_it_is_qaoa_and_any_circuit_lowers_to_gates():
    ramp = random_ramp(np.random.default_rng(0), 5)
    qaoa = Qaoa(ramp.qubo, ramp.tilts, ramp.angles)
    own = type("Own", (), {"qubits": 5, "to_qiskit": staticmethod(qaoa.to_qiskit)})()
    for gates in (ramp.gates, gates_of(qaoa), gates_of(own)):
        assert Statevector(gates.to_qiskit()).equiv(Statevector(qaoa.to_qiskit()))


def test_cores_side_by_side_are_simulated_apart_and_independently_and_one_too_wide_is_refused():
    random = np.random.default_rng(0)
    core = random_ramp(random, 3, density=1)
    qubo = Qubo(0.0, np.tile(core.qubo.linear, 30), sparse.block_diag([core.qubo.pairs] * 30, format="csr"))
    shots = Ramp(qubo, np.tile(core.tilts, 30), core.angles, Groups.loose(90)).sample(20_000, random)
    exact = Statevector(core.to_qiskit()).probabilities()
    assert_drawn_from(shots[:, [0, 1, 2, 87, 88, 89]], np.kron(exact, exact))
    with pytest.raises(RunError, match="entangles 40 qubits"):
        random_ramp(random, 40).sample(1, random)
