"""A single round, a baseline and a search all wait and go on in the same way."""

import json
from dataclasses import replace

import pytest

from slackfree.api import prepare
from slackfree.pipeline import compute, deserialise, dual_of, plan_round, record_of, reference_for, rounds_of, serialise
from slackfree.rounds import Allowance, Measurement, take_rounds

CASES = [{}, {"method": "slack"}, {"qubits": 6, "rounds": 3}, {"solver": "ramp", "qubits": 6, "rounds": 2}]


def shots_for(run, planned):
    return Measurement(run.backend.sample(planned.trained.fit.circuit, planned.trained.layout, 30, planned.seed))


@pytest.mark.parametrize("options", CASES, ids=str)
def test_a_run_that_waits_in_a_store_for_every_round_ends_as_one_that_never_waits(options):
    run = prepare("cb-14-3-2", steps=3, shots=30, **options)
    dual = dual_of(run)
    state, waits = replace(plan_round(rounds_of(run, dual)), waiting=True), 0
    while state.waiting:
        state, steps = deserialise(json.loads(json.dumps(serialise(state)))), rounds_of(run, dual)
        at_hand = iter([shots_for(run, state.planned)])
        *_, state = take_rounds(steps, state, lambda _, at_hand=at_hand: next(at_hand, None), Allowance(), steps.plan)
        waits += 1
    paused, (_, whole) = record_of(run, dual, state, reference_for(run)), compute(run)
    assert waits == options.get("rounds", 1) == paused.result.rounds and paused.counts == whole.counts
    for name in ("raw_solution", "feasible_share", "uniform_repaired_gap", "warm_raw_gap"):
        assert getattr(paused.result, name) == getattr(whole.result, name)


def test_shots_that_are_at_hand_are_taken_even_when_the_allowance_is_spent():
    run = prepare("cb-14-3-2", steps=3, qubits=6, rounds=9)
    steps = rounds_of(run, dual_of(run))
    (state,) = take_rounds(steps, plan_round(steps), lambda each: shots_for(run, each), Allowance(deadline=0), None)
    assert (state.progress.number, state.waiting, state.note) == (1, False, "The time limit ended the rounds.")
