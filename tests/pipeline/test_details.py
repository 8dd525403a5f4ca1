"""A result's counts, circuit and histories, and a store as a frame."""

import pickle
import shutil

import numpy as np
import pytest
from qiskit.quantum_info import Statevector

import slackfree
from slackfree import InputError, Settings, Store
from slackfree.api import prepare
from slackfree.pipeline import compute
from support.fixtures import ROOT


@pytest.mark.parametrize("options", [{"steps": 2, "pretrain": "none"}, {"solver": "qaoa"}, {"solver": "ramp"}])
def test_the_counts_are_shots_of_the_circuit(options):
    result = slackfree.solve("cb-6-2-1", shots=20_000, **options)
    chances = Statevector(result.circuit.remove_final_measurements(inplace=False)).probabilities_dict()
    assert (
        sum(result.counts.values()) == 20_000 and list(result.counts.values()) == sorted(result.counts.values())[::-1]
    )
    assert all(abs(count / 20_000 - chances[bits[::-1]]) < 0.015 for bits, count in result.counts.items())


def test_the_history_ends_at_the_rows_own_figures():
    result = slackfree.solve("cb-30-3-1", solver="ramp", qubits=6, rounds=5, shots=20)
    assert result.history.index.tolist() == [1, 2, 3, 4, 5] and result.history.shots.sum() == result.all_shots
    assert result.history[["raw_gap", "twin_raw_gap"]].iloc[-1].tolist() == [result.raw_gap, result.twin_raw_gap]


def test_each_traced_multiplier_gives_a_bound_no_better_than_the_best_so_far():
    problem = slackfree.read("cb-12-3-1")
    trace = slackfree.solve(problem, dual_calls=300, steps=0).multiplier_trace
    prices = trace.drop(columns="bound").to_numpy()
    bounds = prices @ problem.capacities + np.maximum(problem.profits - prices @ problem.weights, 0).sum(axis=1)
    assert 50 < len(trace) <= 129 and len(np.unique(bounds)) > 20 and (bounds >= trace.bound - 1e-3).all()
    assert bounds[[0, -1]] == pytest.approx(trace.bound.iloc[[0, -1]].tolist())


def test_a_stored_and_a_pickled_result_have_the_same_details():
    options = {"solver": "ramp", "qubits": 6, "rounds": 2, "shots": 20, "depth": 2}
    result = slackfree.solve("cb-20-2-1", **options)
    Store().add([compute(prepare("cb-20-2-1", **options))[1]])
    for other in (Store().results()[0], pickle.loads(pickle.dumps(result))):
        assert (other.counts, other.circuit) == (result.counts, result.circuit)
        assert other.history.raw_gap.equals(result.history.raw_gap)
        assert other.multiplier_trace.equals(result.multiplier_trace)


def test_load_gives_a_column_for_each_setting():
    Store().add(compute(prepare("cb-8-2-1", penalty=each, steps=3, qubits=20))[1] for each in (0.25, 4))
    frame = slackfree.load("results").sort_values("penalty")
    assert set(Settings.model_fields) <= set(frame.columns) and frame.columns.is_unique
    assert frame[["penalty", "steps", "asked_qubits", "qubits"]].values.tolist() == [[0.25, 3, 20, 8], [4, 3, 20, 8]]
    assert isinstance(frame.raw_solution[0], list)


@pytest.mark.parametrize("name", ["format-1", "format-2-paid", "format-3-paid"])
def test_stores_of_earlier_releases_load_and_have_their_details(name):
    frame = slackfree.load(shutil.copytree(ROOT / "tests/store" / name, name))
    assert len(frame) and set(frame.train_on) == {"simulator"} and frame.penalty.notna().all()
    for result in (each for each in Store(name).results() if each.status == "ok" and each.qubits):
        assert result.counts and result.circuit is None and len(result.history)
        assert len(result.multiplier_trace) == bool(result.dual_id)


def test_a_missing_store_is_refused_and_an_empty_one_has_the_columns(tmp_path):
    with pytest.raises(InputError, match="no such store"):
        slackfree.load("nowhere")
    assert "penalty" in slackfree.load(tmp_path).columns
