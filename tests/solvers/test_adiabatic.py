import json
from dataclasses import replace

import numpy as np
import pytest

import slackfree
from slackfree import BinaryProgram, IndependentSet, InputError
from slackfree.formats.tables.sites import king_lattice
from support.atoms import atom_device
from support.devices import grid_device
from support.problems import optimum, value


def solve(problem, **options):
    return slackfree.solve(problem, **{"solver": "adiabatic", "shots": 100, "reference_seconds": 20} | options)


@pytest.mark.parametrize(("backend", "side"), [("local", 5), ("noisy", 4), ("braket:local", 2)])
def test_a_small_lattice_is_solved_whole_in_one_round(backend, side):
    result = solve(f"king-{side}-1", backend=backend)
    assert (result.raw_gap, result.rounds, result.qubits, result.optimum_kept) == (0, 1, result.size, True)
    assert result.training_samples == 0 and len(result.register["sites"]) >= 4 * result.size
    if backend == "noisy":
        assert result.unloaded_share == pytest.approx(1 - 0.992 ** len(result.register["sites"]), abs=0.15)
        assert 0.3 < result.feasible_share < 0.9 and result.platform == "emulated"
    else:
        assert result.feasible_share == 1 and result.unloaded_share is None


@pytest.mark.parametrize("name", ["1tc.64", "king-10-1"])
def test_rounds_of_cores_beat_the_same_loop_with_coins(name):
    result = solve(name, qubits=16, rounds=8, shots=5)
    assert result.qubits <= 16 and result.raw_gap <= 8 and result.raw_gap < result.uniform_raw_gap
    assert value(slackfree.read(name), result.raw_solution) == result.raw_objective


def test_weights_steer_the_atoms_where_the_device_can_and_otherwise_rank_the_shots(tmp_path):
    star = IndependentSet.from_sites([(0, 0), (1, 0), (2, 0)], 1, [1, 9, 1])
    (path := tmp_path / "plain.json").write_text(json.dumps(atom_device(local=False)))
    steered, ranked = solve(star), solve(star, backend=f"noisy:{path}", shots=1000)
    assert steered.raw_solution == ranked.raw_solution == [2] and steered.optimum_share > 0.5 > ranked.optimum_share
    assert "weights only rank" in ranked.note and "weights" not in steered.note


@pytest.mark.parametrize("weights", [[-1, -2, 0], [3, 0, -1], [1e-6, 1e9, 5]])
def test_odd_weights_are_solved(weights):
    graph = replace(king_lattice(2, 0), weights=np.array(weights))
    result = solve(graph)
    assert result.raw_objective == optimum(graph) and result.feasible_share == (1 if result.qubits else None)


def test_a_program_of_packing_rows_is_an_independent_set():
    rows = np.array([[1, 1, 1, 0, 0], [0, 0, 1, 1, 0], [0, 0, 0, 1, 1]])
    program = BinaryProgram(np.array([2, 1, 2, 3, 2]), rows, np.full(3, -np.inf), np.ones(3), maximise=True)
    result = solve(program)
    assert result.raw_objective == 5 and result.feasible_share == 1


@pytest.mark.parametrize(
    ("name", "options", "reason"),
    [
        ("TSP-1", {}, "equality constraints"),
        ("cb-15-3-1", {}, "at most one of these"),
        ("1tc.8", {"method": "slack"}, "needs no penalty"),
        ("1tc.8", {"backend": "aer"}, "needs neutral atoms"),
    ],
)
def test_what_atoms_cannot_run_is_refused_with_the_reason(name, options, reason):
    with pytest.raises(InputError, match=reason):
        solve(name, **options)


def test_a_devices_file_decides_between_gates_and_atoms(tmp_path):
    for device, solver, reason in ((grid_device(), "adiabatic", "neutral atoms"), (atom_device(), "vqe", "no gate")):
        (path := tmp_path / f"{solver}.json").write_text(json.dumps(device))
        with pytest.raises(InputError, match=reason):
            solve("1tc.8", backend=f"noisy:{path}", solver=solver)


def test_a_lattice_past_the_simulators_memory_is_a_qubit_limit():
    result = solve("king-16-1", reference_seconds=0)
    assert (result.status, result.qubits) == ("qubit_limit", 205) and "--qubits 20" in result.note
    result = solve("king-16-1", qubits=100, rounds=1, reference_seconds=0)
    assert (result.status, result.qubits) == ("ok", 20) and "cannot hold cores of 100" in result.note


@pytest.mark.parametrize("options", [(), ("--qubits", 3, "--rounds", 2)])
def test_a_table_of_sites_is_solved_and_drawn_with_its_pulse(cli, tmp_path, options):
    (sites := tmp_path / "masts.csv").write_text("name,x,y\na,0,0\nb,10,0\nc,10,10\nd,0,10\n")
    plot = tmp_path / "masts.svg"
    outcome = cli("solve", sites, "--radius", 10, "--solver", "adiabatic", "--json", "--plot", plot, *options)
    assert json.loads(outcome.out)["raw_solution"] in (["a", "c"], ["b", "d"])
    assert all(text in plot.read_text() for text in ("blockade radius", "Rabi frequency", "best shot, 2"))
