import json

import numpy as np
import pytest

import slackfree
from slackfree import BinaryProgram, Settings, stages
from slackfree.backends import open_backend
from slackfree.circuits import simulation_kernels
from slackfree.circuits.subspace import count_states
from slackfree.devices import Noise, gate_counts, route
from slackfree.pipeline import deserialise, serialise
from slackfree.rounds import Search
from slackfree.train.schedules.budget import RULES
from support.devices import QPU, grid_device
from support.openqasm import check


def first_round(problem, backend, **options):
    chosen = Settings(solver="ramp", **options)
    search = Search(problem, stages.optimise(problem, chosen.dual), chosen, backend)
    return search.plan(search.begin()).trained


def test_the_ramp_beats_its_warm_coins_on_a_graph_and_trains_on_nothing():
    runs = [slackfree.solve("1dc.128", solver="ramp", qubits=14, rounds=10, shots=10, seed=seed) for seed in range(3)]
    assert all(run.training_samples == 0 and run.training_raw_gap is None and run.qubits == 14 for run in runs)
    assert sum(run.raw_gap for run in runs) < sum(run.warm_raw_gap for run in runs)


@pytest.mark.slow
def test_the_ramp_halves_its_warm_starts_gap_on_knapsacks_and_its_twin_keeps_up():
    problems = [slackfree.read(f"cb-50-5-{seed}") for seed in range(4)]
    options = {"solver": "ramp", "qubits": 14, "rounds": 6, "shots": 20, "method": "lp", "reference_seconds": 20}
    runs = [slackfree.solve(problem, **options) for problem in problems]
    ours, warm, twin = np.mean([(run.raw_gap, run.warm_raw_gap, run.twin_raw_gap) for run in runs], axis=0)
    assert max(ours, twin) < 0.6 * warm


def test_held_rows_let_a_simulated_core_have_48_qubits_within_its_states():
    trained = first_round(slackfree.read("gap-10-1"), open_backend("local"), qubits=48, depth=1)
    circuit = trained.fit.circuit
    assert trained.qubits > 26 and count_states(circuit.groups) <= 2**18
    assert trained.held.kept_share(circuit.sample(50, np.random.default_rng(0))) == 1
    rows = np.array([np.isin(np.arange(48), line) for line in np.arange(48).reshape(4, 12)], dtype=float)
    wide = BinaryProgram(np.zeros(48), rows, 1, 1, np.eye(48, k=13))
    assert first_round(wide, open_backend("local"), qubits=48).qubits == 48


def test_the_devices_errors_choose_the_layers_and_the_couplings_unless_the_user_does():
    def sent(backend, **options):
        result = slackfree.solve("cb-30-5-1", solver="ramp", qubits=10, rounds=1, shots=1, backend=backend, **options)
        return result.depth, result.two_qubit_gates

    clean, good, poor = (sent(name, reference_seconds=0) for name in ("local", "noisy:@0.3", "noisy:@3"))
    assert (clean[0], good[0], poor[0]) == (6, 1, 1) and clean[1] > 200 and good[1] > 3 * poor[1] > 0
    assert sent("noisy", depth=3, reference_seconds=0)[0] == 3


def test_cores_lie_on_their_own_patches_and_nothing_is_simulated_before_the_shots(tmp_path, monkeypatch):
    (tmp_path / "device.json").write_text(json.dumps(grid_device()))
    noisy = open_backend(f"noisy:{tmp_path}/device.json")
    monkeypatch.delattr(simulation_kernels, "run")
    trained = deserialise(serialise(first_round(slackfree.read("1tc.64"), noisy, qubits=6, depth=2)))
    circuit, layout = trained.sent
    routed = route(circuit, layout, noisy.chip)
    assert len(trained.cores) == 3 and trained.qubits == 6 and len(set(routed.physical)) == circuit.qubits
    assert (np.diff(layout.patches[routed.lowered.wires]) == 0).all()
    assert routed.lowered.two_qubit_gates >= 4 * sum(core.fit.circuit.qubo.pairs.nnz for core in trained.cores) > 0


def test_a_knapsacks_cores_fill_the_chip_and_overlap_and_each_is_judged_by_its_own_columns():
    problem, backend = slackfree.read("cb-20-3-1"), open_backend("noisy:garnet@0")
    trained = first_round(problem, backend, qubits=5, depth=0)
    freed = np.array([core.reduction.fixing == -1 for core in trained.cores])
    assert len(freed) >= 3 and freed.sum(axis=0).max() > 1
    for core, shots in zip(trained.cores, trained.split(backend.sample(*trained.sent, 2000, 0)), strict=True):
        assert shots.mean(axis=0) == pytest.approx(core.warm, abs=0.05)


def test_what_the_exact_reductions_settle_gets_no_qubit():
    """A path hangs from a ring of five, which no rule reduces."""
    edges = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (4, 5), *((vertex, vertex + 1) for vertex in range(5, 34))]
    result = slackfree.solve(slackfree.IndependentSet(np.ones(35), edges), solver="ramp", qubits=18, rounds=1)
    assert (result.raw_objective, result.optimum_kept) == (
        17,
        True,
    ) and result.fixed_by_proof >= 30 > 5 >= result.qubits


@pytest.mark.parametrize("name", ["bisection-40-1", "gap-20-1", "qap-7-1", "cb-50-5-1"])
@pytest.mark.parametrize("device", ["fez", "cepheus", "forte"])
def test_every_gate_counts_against_the_budget_and_a_row_that_is_too_dear_is_priced(name, device):
    backend = open_backend(f"noisy:{device}")
    trained = first_round(slackfree.read(name), backend, qubits=18, dual_calls=20)
    errors = [Noise(route(*core.sent, backend.chip)).errors_by_wire().sum() for core in trained.cores]
    assert 0 < np.median(errors) < 1.5 * RULES.errors
    assert not name.startswith("bisection") or not any(core.held for core in trained.cores)


def test_its_mixers_keep_an_assignments_rows_and_noise_is_seen_to_break_them():
    cells = np.arange(16).reshape(4, 4)
    rows = np.array([np.isin(np.arange(16), line) for line in [*cells, *cells.T]], dtype=float)
    costs = np.random.default_rng(0).integers(1, 30, 16)
    problem = BinaryProgram(costs, rows, row_lower=np.ones(8), row_upper=np.ones(8))
    clean = slackfree.solve(problem, solver="ramp", rounds=1, shots=200)
    assert (clean.held_rows, clean.held_share, clean.raw_gap) == (4, 1.0, 0)
    noisy = slackfree.solve(problem, solver="ramp", rounds=1, shots=20, depth=1, backend="noisy")
    assert noisy.held_share < 0.6


def test_a_ramp_too_wide_to_simulate_is_still_built_and_a_free_run_narrows_its_cores():
    circuit = slackfree.Export("1dc.64", solver="ramp", qubits=64, depth=2).to_qiskit()
    assert circuit.num_qubits > 40 and circuit.count_ops()["rzz"] > 100
    result = slackfree.solve("1dc.64", solver="ramp", qubits=60, rounds=1, depth=1)
    assert result.qubits <= 18 and "26 qubits at most" in result.note


@pytest.mark.parametrize("name", ["cepheus-1-108q", "ionq-forte-enterprise-1"])
def test_a_real_device_takes_a_full_chip_in_one_task_with_the_gates_that_were_counted(name, data, braket):
    braket.capabilities = json.loads((data / f"devices/{name}.json").read_text())
    device = open_backend(QPU)
    trained = first_round(slackfree.read(data / "mis/C125-9.gph"), device, qubits=18, depth=1, dual_calls=20)
    program = device.compile(*trained.sent, "native")
    check(program.action, braket.capabilities)
    assert len(trained.cores) == len(device.chip.qubits) // 18
    assert program.two_qubit_gates == gate_counts(*trained.sent, device.chip)[1]
