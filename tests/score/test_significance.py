from itertools import combinations

import numpy as np
import pytest

import slackfree
from slackfree import Store
from slackfree.api import prepare
from slackfree.pipeline import compute
from slackfree.report import load
from slackfree.report.statistics.cells import summarise
from slackfree.score import chance_of_lead


@pytest.mark.parametrize("ahead", range(5))
def test_the_chance_of_a_lead_is_the_share_of_the_ways_to_deal_the_ranks(ahead):
    deals = list(combinations(range(8), 4))
    assert chance_of_lead(ahead, 4) == pytest.approx(np.mean([set(range(ahead)) <= set(deal) for deal in deals]))


def test_a_circuit_that_is_its_own_control_claims_a_win_in_at_most_one_run_of_twenty():
    problem = slackfree.read("cb-40-3-1")
    object.__setattr__(problem, "known", 17476.0)
    runs = [slackfree.solve(problem, steps=0, depth=0, shots=100, dual_calls=50, seed=seed) for seed in range(60)]
    ahead = [run for run in runs if "no control matched" in repr(run)]
    assert len(ahead) > 15 and sum("beat every control" in repr(run) for run in runs) <= 3


def test_shots_that_are_far_ahead_are_called_a_win_and_the_test_is_named():
    exported = slackfree.Export("cb-40-3-1")
    best = slackfree.solve("cb-40-3-1").raw_solution
    shot = [[int(item in best) for item in range(1, 41)]]
    assert "beat every control (p = 5.4e-06, by an exceedance test)" in repr(exported.score(shot * 10))
    assert "chance could explain" in repr(exported.score(shot * 2))


def test_one_search_claims_no_win():
    result = slackfree.solve("1dc.64", solver="ramp", qubits=10, rounds=3, shots=5)
    assert result.p_value is None and "beat" not in repr(result)


def test_a_run_with_no_qubits_reports_no_shots_and_counts_in_no_mean_of_shots():
    _, record = compute(prepare("TSP-1", qubits=5))
    result = record.result
    assert (result.qubits, result.shots, result.feasible_share, result.raw_gap, record.counts) == (0, 0, None, 0, {})
    assert "no shots" in repr(result) and "of shots" not in repr(result)
    Store().add([record])
    (cell,) = summarise(load([Store()])).itertuples()
    assert np.isnan([cell.all_shots, cell.optimum_share, cell.shots_99]).all() and len(Store().finished()) == 1
