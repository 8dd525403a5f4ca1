import numpy as np
import pytest
from qiskit_aer import AerSimulator
from scipy import sparse

from slackfree.circuits.statevector import Qaoa, Simulator
from slackfree.circuits.statevector_kernels import capped_mean
from slackfree.encode.qubo import Qubo


def dense_qaoa(qubits):
    random = np.random.default_rng(qubits)
    qubo = Qubo(0.3, random.normal(size=qubits), sparse.csr_array(np.triu(random.normal(size=(qubits, qubits)), 1)))
    return Qaoa(qubo, random.uniform(0.3, 2.8, qubits), random.uniform(0, 1, (3, 2)))


@pytest.mark.parametrize("qubits", [1, 5, 12, 13, 17, 20])
def test_probabilities_and_energy_equal_aers(qubits):
    qaoa = dense_qaoa(qubits)
    circuit, diagonal = qaoa.to_qiskit(), qaoa.qubo.diagonal()
    circuit.save_probabilities()
    theirs = AerSimulator(method="statevector").run(circuit).result().data()["probabilities"]
    ours = (Simulator(qaoa.tilts, diagonal).state(qaoa.angles) ** 2).sum(axis=0)[: 2**qubits]
    assert np.abs(ours - theirs).max() < 1e-11 and ours @ diagonal == pytest.approx(theirs @ diagonal, abs=1e-9)


@pytest.mark.parametrize(("qubits", "cap"), [(4, np.inf), (14, 0.0)])
def test_the_adjoint_gradient_equals_finite_differences(qubits, cap):
    qaoa = dense_qaoa(qubits)
    simulator = Simulator(qaoa.tilts, qaoa.qubo.diagonal())
    gradient = simulator.gradient(qaoa.angles, simulator.state(qaoa.angles), simulator.diagonal, cap)
    for slope, nudge in zip(gradient.ravel(), 1e-6 * np.eye(6).reshape(6, 3, 2), strict=True):
        up, down = (
            capped_mean(simulator.state(qaoa.angles + sign * nudge), simulator.diagonal, cap) for sign in (1, -1)
        )
        assert slope == pytest.approx((up - down) / 2e-6, abs=1e-6)


def test_a_mixer_that_flips_every_qubit_loses_no_precision():
    """At a tilt and a `β` of `π/2` the rotations' cosines vanish, and their tangents are infinite."""
    state = Simulator(np.full(14, np.pi / 2), np.arange(2.0**14)).state(np.array([[0.3, np.pi / 2]] * 2))
    assert (state**2).sum(axis=0) == pytest.approx(2.0**-14, rel=1e-7)
