import json

import numpy as np
import pytest
from qiskit.primitives import BackendSamplerV2, StatevectorSampler
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Statevector

import slackfree
from slackfree import Settings, stages
from slackfree.backends import BACKENDS, open_backend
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
