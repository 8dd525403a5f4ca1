"""Many circuits in a round, on backends that are free."""

from dataclasses import replace

import numpy as np
import pytest
from qiskit.primitives import StatevectorSampler

import slackfree
from slackfree import InputError, Store
from slackfree.api import prepare
from slackfree.pipeline import compute, dual_of, plan_round, rounds_of
from slackfree.report.story.search import _dollars_a_round
from slackfree.rounds import Allowance
from slackfree.strategy import EjectionChain
from slackfree.strategy.neighbourhoods.flips import flip_costs

QUICK = {"solver": "ramp", "qubits": 6, "shots": 10, "rounds": 2, "dual_calls": 20, "reference_seconds": 0}


def search_of(problem, **options):
    run = prepare(problem, **QUICK | options)
    return rounds_of(run, dual_of(run))


def test_a_users_sampler_gets_each_round_as_one_job():
    jobs = []

    class Counting(StatevectorSampler):
        def run(self, pubs, *, shots=None):
            jobs.append(len(pubs))
            return super().run(pubs, shots=shots)

    result = slackfree.solve("cb-30-5-1", backend=Counting(seed=0), circuits=3, depth=1, **QUICK)
    assert jobs == [3, 3] and result.circuits == 3 and "10 for each of 3 circuits in each of 2 rounds" in repr(result)


def test_auto_takes_twenty_where_nothing_is_paid_and_a_baseline_takes_one():
    assert search_of("cb-30-5-1", circuits="auto").context.strategy.circuits == 20
    assert slackfree.solve("1tc.8", method="penalty", circuits=4, steps=1).circuits == 1
    with pytest.raises(InputError, match="is no value for circuits"):
        slackfree.solve("1tc.8", circuits=0)


@pytest.mark.parametrize(("circuits", "stays_feasible"), [(1, False), (2, True)])
def test_only_a_lone_core_may_leave_a_feasible_point_for_a_broken_row(circuits, stays_feasible):
    def cheap_rows(default):
        return replace(default, start=lambda landscape: np.zeros(30), weights=replace(default.weights, gain=1e-9))

    search = search_of("cb-30-5-1", qubits=None, circuits=circuits, depth=0, strategy=cheap_rows)
    first = plan_round(search)
    everything, *further = (np.ones((1, circuit.qubits), dtype=np.uint8) for circuit in first.planned.circuits)
    after = search.advance(first.progress, first.planned, everything, further=further)
    assert after.walk.point.any() != stays_feasible


@pytest.mark.parametrize(("circuits", "is_spent"), [(1, False), (2, True)])
def test_no_wide_round_starts_that_would_end_past_the_time_limit(circuits, is_spent, monkeypatch):
    progress = compute_progress(circuits)
    slow = replace(progress.history[-1], seconds_train=4.0, seconds_sample=1.0, seconds_score=4.0)
    monkeypatch.setattr("slackfree.rounds.loop.seconds_left", lambda: 5.0)
    assert bool(Allowance().why_spent(replace(progress, history=(slow,)))) == is_spent


def compute_progress(circuits):
    search = search_of("cb-30-5-1", circuits=circuits, controls=False, depth=0)
    first = plan_round(search)
    shots, *further = (np.zeros((1, circuit.qubits), dtype=np.uint8) for circuit in first.planned.circuits)
    return search.advance(first.progress, first.planned, shots, further=further)


def test_an_ejection_chain_follows_the_costs_after_each_flip_and_its_best_point_is_a_control():
    search = search_of("bisection-50-1", qubits=12)
    context, landscape, random = search.context, search.context.landscape, np.random.default_rng(0)
    walk = replace(search.begin().walk, point=random.permutation(np.arange(50, dtype=np.uint8) % 2))
    request = context.request(walk, 12, 0, random)
    core, point = EjectionChain(noise=1e-6)(request).variables, walk.point.copy()

    def chain_from(first):
        chain, point[:] = [first], walk.point
        while len(chain) < 12:
            point[chain[-1]] ^= 1
            costs = flip_costs(landscape, point, landscape.gains(point), request.variety.charges) + 1e-6 * request.noise
            costs[chain] = np.inf
            chain.append(costs.argmin())
        return sorted(chain)

    assert core.tolist() in map(chain_from, core)
    found, start = search.problem.feasible_values(np.array([*request.dives, walk.point], dtype=np.uint8))
    assert found > start


@pytest.mark.parametrize(("backend", "usd"), [("local", 0), ("noisy", 0), ("noisy:garnet", 0.30 + 2 * 10 * 0.00145)])
def test_the_reports_search_has_dollars_only_for_a_device_or_its_emulation(backend, usd):
    _, record = compute(prepare("cb-30-5-1", backend=backend, circuits=2, depth=1, **QUICK))
    Store().add([record])
    assert _dollars_a_round([record.rounds], [Store()], [record.result.run_id])[0] == pytest.approx(usd)
