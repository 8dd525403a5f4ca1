import json

import numpy as np
import pytest
from qiskit.primitives import BackendSamplerV2, StatevectorSampler
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Statevector
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, pauli_error
from qiskit_aer.primitives import SamplerV2

import slackfree
from slackfree import Settings, stages
from slackfree.backends import BACKENDS, open_backend
from slackfree.backends.sampler import Sampler
from slackfree.circuits.chain import Chain
from slackfree.devices.layout import lay_out
from slackfree.plan.download import SAC94
from support.devices import grid_device

NAMES = [name + ":local" * (name == "braket") for name in BACKENDS.built_in if name != "ibm"]


@pytest.mark.parametrize("name", NAMES)
def test_every_backend_keeps_bit_order_idle_qubits_and_its_seed(name):
    pattern = np.zeros(9 if name == "braket:local" else 82, dtype=np.uint8)
    pattern[[0, len(pattern) * 6 // 7]] = 1
    backend, layout = open_backend(name), lay_out(None, len(pattern))
    shots = backend.sample(Chain(np.array([0 * pattern, np.pi * pattern]), layout.links), layout, 50, 0)
    assert shots.shape == (50, len(pattern)) and (shots.mean(axis=0).round() == pattern).all()
    coins, layout = Chain(np.full((1, 6), np.pi / 2), np.ones(5, dtype=bool)), lay_out(None, 6)
    first, again, other = (backend.sample(coins, layout, 30, seed) for seed in (0, 0, 1))
    assert (first == again).all() and (first != other).any()


@pytest.mark.parametrize("name", ["local", "aer", "braket:local"])
def test_exact_backends_sample_qaoas_distribution(name):
    problem, chosen = slackfree.read("cb-4-2-1"), Settings(solver="qaoa", depth=2, steps=2)
    trained = stages.train(problem, stages.optimise(problem, chosen.dual), chosen)
    shots = open_backend(name).sample(trained.fit.circuit, trained.layout, 20_000, 0)
    seen = np.bincount(shots @ (1 << np.arange(4)), minlength=16) / 20_000
    assert seen == pytest.approx(Statevector(trained.fit.circuit.to_qiskit()).probabilities(), abs=0.015)


@pytest.mark.slow
def test_a_noisy_run_is_labelled_emulated_and_takes_its_width_from_the_snapshot(tmp_path):
    (tmp_path / "device.json").write_text(json.dumps(grid_device()))
    options = {"problem": "cb-60-5-1", "backend": "noisy:device.json", "reference_seconds": 0}
    assert slackfree.solve(**options).status == "qubit_limit"
    result = slackfree.solve(**options, qubits="device")
    assert (result.status, result.platform, result.qubits) == ("ok", "emulated", 20)
    assert "not hardware" in repr(result)
    assert slackfree.solve("1tc.8", solver="qaoa", backend="noisy", shots=100).feasible_share > 0


@pytest.mark.slow
def test_the_papers_knapsacks_survive_cepheus_noise(data):
    backend = f"noisy:{data}/devices/cepheus-1-108q.json"
    assert np.mean([slackfree.solve(data / "mdkp/sac94" / name, backend=backend).raw_gap for name in SAC94]) <= 1


def test_any_sampler_v2_is_a_backend():
    expected = slackfree.solve("cb-7-2-1").raw_solution
    assert slackfree.solve("cb-7-2-1", backend=StatevectorSampler(seed=0)).raw_solution == expected
    line = GenericBackendV2(8, coupling_map=[[i, i + 1] for i in range(7)], seed=0)
    result = slackfree.solve("cb-7-2-1", backend=BackendSamplerV2(backend=line))
    assert (result.raw_solution, result.platform) == (expected, "emulated")
    assert slackfree.solve("cb-9-2-1", backend=BackendSamplerV2(backend=line)).status == "qubit_limit"


def test_aers_sampler_of_a_device_gets_circuits_in_its_gates_and_on_its_couplers():
    line = GenericBackendV2(5, coupling_map=[[i, i + 1] for i in range(4)], seed=0)
    problem = slackfree.Knapsack([10, 13, 7, 8, 2], [[3, 4, 2, 3, 5]], [7])
    result = slackfree.solve(problem, backend=SamplerV2.from_backend(line, seed=0), shots=100, controls=False)
    assert (result.raw_objective, result.platform, result.two_qubit_gates) == (23, "emulated", 4)


@pytest.mark.parametrize(
    "with_noise",
    [
        lambda noise: SamplerV2(options={"backend_options": {"noise_model": noise}}),
        lambda noise: SamplerV2(options={"run_options": {"noise_model": noise}}),
        lambda noise: BackendSamplerV2(backend=AerSimulator(noise_model=noise)),
    ],
)
def test_a_samplers_noise_model_acts_on_the_circuit(with_noise):
    noise = NoiseModel()
    noise.add_all_qubit_quantum_error(pauli_error([("XX", 1.0)]), ["cx"])
    layout = lay_out(None, 2)
    all_zeros = Chain(np.zeros((2, 2)), layout.links)
    assert Sampler(with_noise(noise)).sample(all_zeros, layout, 20, 0).any()
