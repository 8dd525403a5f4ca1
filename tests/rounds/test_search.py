import json
from dataclasses import replace
from itertools import count

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit.primitives import StatevectorSampler

import slackfree
from slackfree import BinaryProgram, Settings, Store, stages
from slackfree.api import prepare
from slackfree.backends import open_backend
from slackfree.basics import FREE, Notice
from slackfree.pipeline import compute, deserialise, serialise
from slackfree.problems import Rows
from slackfree.rounds import Search
from support.problems import KINDS, make, optimum, points, value


def search_of(problem, **options):
    chosen = Settings(**{"qubits": 4, "rounds": 6, "steps": 0, "dual_calls": 50, **options})
    return Search(problem, stages.optimise(problem, chosen.dual), chosen, open_backend("local"))


def partition(seed, rows=12, columns=60):
    """Sets that must cover each row once. One such cover is planted, and the relaxation is fractional."""
    random = np.random.default_rng(seed)
    matrix = (random.random((rows, columns)) < 0.25).astype(float)
    matrix[:, :4] = random.permutation(rows)[:, None] % 4 == np.arange(4)
    return BinaryProgram(10 * matrix.sum(axis=0) + random.integers(1, 30, columns), matrix, row_lower=1, row_upper=1)


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=8)
@given(seed=st.integers(0, 10**6))
def test_only_a_measured_shot_moves_the_point(kind, seed):
    problem, random = make(kind, seed), np.random.default_rng(seed)
    search = search_of(problem)
    progress, measured = search.begin(), []
    while search.needed and not search.finished(progress):
        planned, before = search.plan(progress), progress.walk.point
        assert np.array_equal(planned.walk.point, before) or np.array_equal(planned.walk.point, progress.walk.best)
        fixing = planned.trained.reduction.fixing
        assert 0 < planned.trained.qubits <= 4 and (fixing == planned.walk.point)[fixing != FREE].all()
        shots = random.integers(0, 2, (2, planned.trained.qubits), dtype=np.uint8)
        progress = search.advance(progress, planned, shots)
        measured += planned.trained.qubit_map.lift(problem, shots).tolist()
        assert progress.walk.point.tolist() in [before.tolist(), *measured]
    feasible = [shot for shot in measured if problem.feasible(np.array([shot], dtype=np.uint8))[0]]
    assert (progress.walk.best is None) == (not feasible)
    if feasible:
        assert progress.walk.best.tolist() in feasible
        assert progress.walk.value == pytest.approx(problem.model.values(np.array(feasible)).max())


@given(seed=st.integers(0, 10**6))
def test_tightened_rows_allow_the_same_points(seed):
    random = np.random.default_rng(seed)
    matrix = random.integers(-4, 5, (3, 6)) * random.choice([1, 1, 50], (3, 6))
    rows = replace(Rows.at_most(matrix, random.integers(-5, 60, 3).astype(float)), equal=random.random(3) < 0.2)
    tight = rows.tightened()
    assert ((tight.violations(points(6)) > 0) == (rows.violations(points(6)) > 0)).all()
    assert (abs(tight.matrix.toarray()) <= abs(matrix)).all()


@pytest.mark.slow
def test_rounds_reach_the_optimum_where_one_core_has_no_feasible_shot():
    problem = partition(3)
    assert slackfree.solve(problem, qubits=8, rounds=1, steps=10).status == "infeasible"
    result = slackfree.solve(problem, qubits=12, rounds=60, steps=10, shots=200)
    assert (result.method, result.qubits, result.reference_proven) == ("lp", 12, True)
    assert result.raw_gap == 0 and value(problem, result.raw_solution) == result.raw_objective


def test_a_tour_is_found_in_cores_far_smaller_than_its_edges():
    problem = slackfree.Tsp.from_coordinates(np.random.default_rng(4).uniform(0, 1000, (24, 2)))
    result = slackfree.solve(problem, qubits=16, rounds=25, steps=30, dual_calls=10, shots=200)
    assert result.raw_gap < 10 and value(problem, result.raw_solution) == pytest.approx(result.raw_objective)


def test_a_run_resumed_from_its_plain_form_goes_the_same_way():
    def walked(pause):
        progress = search_of(partition(1), qubits=8).begin()
        for _ in range(6):
            search = search_of(partition(1), qubits=8)
            progress, planned = pause((progress, search.plan(progress)))
            progress = search.advance(
                progress, planned, planned.trained.fit.circuit.sample(50, np.random.default_rng(0))
            )
        return [
            (walk.point.tolist(), walk.weights.tolist()) for walk in (progress.walk, *progress.control_walks.values())
        ]

    assert walked(lambda state: deserialise(json.loads(json.dumps(serialise(state))))) == walked(lambda state: state)


def test_each_round_has_a_row_and_the_stored_counts_hold_the_answer():
    run = prepare("1dc.64", qubits=10, rounds=5, steps=5, shots=100)
    Store().add([record := compute(run)[1]])
    rows, result = Store().rounds.read().to_pylist(), record.result
    assert [row["round"] for row in rows] == [1, 2, 3, 4, 5] and result.start_gap == 100
    for name in ("raw_gap", "uniform_raw_gap", "warm_raw_gap", "training_raw_gap"):
        gaps = [row[name] for row in rows]
        assert gaps == sorted(gaps, reverse=True) and gaps[-1] == getattr(result, name)
    free, ones = np.array(record.parameters["free_variables"]), record.parameters["fixed_ones"]
    shots = [{*ones, *free[np.array(list(bits)) == "1"]} for bits in record.counts["bitstrings"]]
    assert {vertex - 1 for vertex in result.raw_solution} in shots


def test_the_reference_changes_no_round():
    problem, options = slackfree.read("cb-40-3-1"), {"qubits": 6, "rounds": 4, "steps": 3}
    first, second = (slackfree.solve(replace(problem, known=known), **options) for known in (5e3, 9e4))
    assert (first.raw_solution, first.feasible_share, first.rounds) == (second.raw_solution, second.feasible_share, 4)


def test_auto_stops_at_a_proof_at_a_stall_and_where_nothing_was_guessed():
    equal = BinaryProgram(np.ones(30), np.ones((1, 30)), row_upper=7, maximise=True)
    proved = slackfree.solve(equal, qubits=5, steps=5, reference_seconds=0)
    assert (proved.raw_objective, proved.rounds) == (7, 1) and "proves" in proved.note
    stalled = slackfree.solve("1dc.32", qubits=8, steps=0, shots=100)
    assert stalled.rounds > 20 and stalled.raw_gap == 0 and stalled.settings["rounds"] == "auto"
    whole = slackfree.solve("cb-8-2-1", qubits=8, steps=5)
    assert whole.rounds == 1 and whole.optimum_kept and whole.raw_objective == optimum(slackfree.read("cb-8-2-1"))


def test_the_time_limit_and_ctrl_c_return_the_best_point_so_far(cli, monkeypatch):
    result = slackfree.solve("1dc.64", qubits=8, rounds=10**6, time_limit=1e-3, steps=0)
    assert (result.status, result.rounds) == ("ok", 1) and "time limit" in result.note
    local, calls = type(open_backend("local")), count()

    def interrupted(*arguments, sample=local.sample):
        if next(calls) == 3:
            raise KeyboardInterrupt
        return sample(*arguments)

    monkeypatch.setattr(local, "sample", interrupted)
    outcome = cli("solve", "1dc.64", "--qubits", 8, "--steps", 0, "--json")
    assert (outcome.status, outcome.err, json.loads(outcome.out)["rounds"]) == (130, "", 3)


def test_a_budget_never_ends_in_a_qubit_limit():
    odd = BinaryProgram(
        np.ones(12), np.random.default_rng(0).integers(1, 50, (6, 12)) * 2, row_lower=101, row_upper=101
    )
    assert slackfree.solve(odd, qubits=1, rounds=1, steps=0).qubits <= 1
    with pytest.warns(Notice, match="so the budget is 20"):
        assert slackfree.solve("cb-60-2-1", solver="exact", qubits=50, rounds=1, reference_seconds=0).status == "ok"


def test_a_model_too_wide_to_train_whole_gets_a_budget_and_says_so(cli):
    outcome = cli("solve", "cb-2600-1-1", "--rounds", 2, "--steps", 2, "--reference-seconds", 0, "--json")
    assert "it gets --qubits 100" in outcome.err and 0 < json.loads(outcome.out)["qubits"] <= 100


def test_a_sampler_which_may_cost_money_gets_one_round_unless_asked():
    options = {"qubits": 6, "steps": 0, "shots": 20, "backend": StatevectorSampler(seed=0)}
    assert [slackfree.solve("1dc.32", **options, **more).rounds for more in ({}, {"rounds": 2})] == [1, 2]
