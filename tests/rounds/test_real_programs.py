"""What the search needs for real programs: a good first point, cores that pay, and no time spent on controls."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import slackfree
from slackfree import Settings, stages
from slackfree.pipeline import deserialise, serialise
from slackfree.rounds import Search
from slackfree.rounds.lookahead import Lookahead
from support.problems import fixed_charges


def search_for(problem, **options):
    settings = Settings(method="lp", rounds=50, shots=50, **options)
    return Search(problem, stages.optimise(problem, settings.dual), settings, stages.open_backend("local"))


def advanced(search, progress, planned):
    shots = planned.trained.fit.circuit.sample(50, np.random.default_rng(0))
    return search.advance(progress, planned, shots)


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.slow
def test_a_tour_starts_from_a_tour_and_the_shots_shorten_it(seed):
    problem = slackfree.Tsp.from_coordinates(np.random.default_rng(seed).random((90, 2)) * 1000)
    bound = -stages.optimise(problem, Settings().dual).bound
    result = slackfree.solve(replace(problem, known=bound), qubits=60, rounds=20, controls=False)
    assert result.raw_gap < result.start_gap < 15


def test_without_controls_the_search_is_the_same_and_no_win_is_claimed():
    with_them, without = (slackfree.solve("gap-20-1", qubits=16, rounds=6, controls=on) for on in (True, False))
    assert without.raw_solution == with_them.raw_solution and without.run_id != with_them.run_id
    assert with_them.warm_repaired_gap is not None and without.warm_repaired_gap is None
    alone = slackfree.solve("cb-40-3-1", solver="ramp", qubits=12, rounds=3, controls=False)
    assert alone.p_value is None and "no win is claimed" in repr(alone) and "random sampling" not in repr(alone)


def test_cuts_are_kept_between_rounds_and_can_wait_in_a_store():
    search = search_for(fixed_charges(0, depots=14), qubits=6)
    progress = search.begin()
    counts = []
    for _ in range(4):
        progress = deserialise(serialise(advanced(search, progress, search.plan(progress))))
        counts.append(len(progress.walk.cuts))
    assert 0 < counts[0] < counts[-1]


def test_a_round_that_was_planned_earlier_is_judged_at_the_present_point():
    problem = slackfree.read("cb-60-3-1")
    search = search_for(problem, qubits=10)
    progress = search.begin()
    with ThreadPoolExecutor(1) as pool:
        planner = Lookahead(search, pool)
        for _ in range(8):
            planned = planner.plan(progress)
            planner.ahead.result()
            fixing = planned.trained.qubit_map.fixing
            assert (fixing[fixing >= 0] == planned.walk.point[fixing >= 0]).all()
            progress = advanced(search, progress, planned)
    witness = progress.best_round
    assert problem.feasible_values(witness.trained.qubit_map.lift(problem, witness.shots)).max() == progress.walk.value


@pytest.mark.parametrize(("name", "best"), [("pp08a", 7350), ("fixnet6", 3983)])
@pytest.mark.slow
def test_mixed_miplib_programs_come_close_in_few_rounds(data, name, best):
    problem = replace(slackfree.read(data / f"programs/{name}.mps.gz", sense="min"), known=best)
    result = slackfree.solve(problem, qubits=100, rounds=25, controls=False)
    assert 0 <= result.raw_gap < 6 < result.start_gap


@pytest.mark.slow
def test_a_search_moves_integers_past_their_windows(data):
    """Its equalities tie one integer's step to nine of another's."""
    assert slackfree.solve(data / "binary/flugpl.mps", qubits=24, rounds=200, controls=False).raw_gap == 0
