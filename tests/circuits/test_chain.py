import numpy as np
import pytest
from qiskit.quantum_info import Statevector
from scipy.stats import chisquare

from slackfree.backends.aer import Aer
from slackfree.circuits.chain import Chain, Chains
from slackfree.encode.blocks import from_blocks
from support.problems import points


def random_chain(qubits, depth, seed=0):
    random = np.random.default_rng(seed)
    return Chain(random.uniform(-np.pi, np.pi, (depth + 1, qubits)), random.random(qubits - 1) < 0.8)


@pytest.mark.parametrize("depth", range(5))
@pytest.mark.parametrize("qubits", [1, 2, 7])
def test_probabilities_and_gate_counts_equal_qiskits(qubits, depth):
    chain = random_chain(qubits, depth)
    circuit = chain.to_qiskit()
    ours = chain.probabilities(np.ascontiguousarray(points(qubits)[:, ::-1]))
    assert ours == pytest.approx(Statevector(circuit).probabilities(), abs=1e-10)
    assert (chain.depth, chain.two_qubit_gates) == (circuit.depth(), circuit.num_nonlocal_gates())


@pytest.mark.parametrize("depth", range(5))
def test_shots_follow_the_probabilities(depth):
    chain = random_chain(5, depth, seed=1)
    counts = np.bincount(chain.sample(200_000, np.random.default_rng(0)) @ (1 << np.arange(5)), minlength=32)
    assert chisquare(counts, 200_000 * Statevector(chain.to_qiskit()).probabilities()).pvalue > 1e-3


@pytest.mark.parametrize(("qubits", "depth"), [(1, 1), (6, 0), (6, 1), (6, 2), (5, 3), (4, 4), (1500, 1)])
def test_the_gradient_equals_finite_differences(qubits, depth):
    from slackfree.circuits.chain_kernels import log_probabilities

    chain, random = random_chain(qubits, depth), np.random.default_rng(2)
    chains = Chains(chain.angles[None], chain.links)
    bits, log_p = chains.draw(1, random)
    picks, weights = random.permutation(64)[:40], random.normal(size=40)

    def logs(angles):
        return log_probabilities(
            np.cos(angles / 2), np.sin(angles / 2), chain.links, chains.bond, from_blocks(bits[0])[picks]
        )

    assert log_p[0, picks] == pytest.approx(logs(chain.angles))
    gradient = chains.gradient(bits, picks[None], weights[None])[0]
    for nudge in random.normal(0, 1e-6, (5, *chain.angles.shape)):
        change = weights @ (logs(chain.angles + nudge) - logs(chain.angles - nudge)) / 2
        assert (gradient * nudge).sum() == pytest.approx(change, rel=1e-4)


def test_a_hundred_qubits_have_aers_marginals_and_correlations():
    chain = random_chain(100, 2)
    ours, theirs = chain.sample(50_000, np.random.default_rng(0)), Aer().sample(chain, None, 3000, 0)
    for statistic in (lambda x: x.mean(axis=0), lambda x: (x[:, 1:] ^ x[:, :-1]).mean(axis=0)):
        assert statistic(ours) == pytest.approx(statistic(theirs), abs=4.5 * 0.5 / 3000**0.5)
