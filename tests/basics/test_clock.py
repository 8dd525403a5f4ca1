"""Every stage heeds the time limit and Ctrl-C, and time that is given is used. The clock here is simulated."""

import signal
from itertools import count

import numpy as np
import pytest

import slackfree
from slackfree.basics import clock, seconds_left, time_is_up, within
from slackfree.pipeline import INTERRUPTED
from support.problems import fixed_charges

ENDLESS = {"steps": 10_000_000, "dual_calls": 1_000_000, "reference_seconds": 0}


@pytest.fixture
def ticks(monkeypatch):
    """Each look at the clock takes 10 ms, so a stage that never looks runs for ever."""

    class Time:
        looks = count()

        def monotonic(self):
            return next(self.looks) / 100

    monkeypatch.setattr(clock, "time", Time())
    monkeypatch.setattr("slackfree.rounds.lookahead.Lookahead.suits", lambda search: False)
    return Time.looks


def test_an_inner_limit_never_outlasts_an_outer_one():
    with within(5), within(100):
        assert 0 < seconds_left() <= 5
    with within(0):
        assert time_is_up()
    assert seconds_left() == np.inf


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"pretrain": "none"},
        {"solver": "anneal"},
        {"solver": "qaoa"},
        {"optimizer": "cobyla"},
        {"method": "slack"},
        {"rounds": 1},
    ],
    ids=str,
)
@pytest.mark.parametrize("problem", ["1tc.8", fixed_charges(0, depots=4, shops=3)], ids=["graph", "mixed"])
@pytest.mark.slow
def test_endless_training_ends_at_the_limit_with_shots(ticks, problem, options):
    if options.get("method") and not isinstance(problem, str):
        options = {"method": "penalty"}
    result = slackfree.solve(problem, time_limit=3, shots=50, **ENDLESS, **options)
    assert result.rounds >= 1 and result.feasible_share is not None and next(ticks) < 500


def test_a_model_that_fits_goes_on_until_the_limit_or_a_proof(ticks):
    unproved = slackfree.solve("cb-20-5-1", time_limit=4, controls=False)
    assert unproved.rounds > 3 and unproved.note == "The time limit ended the rounds." and unproved.raw_gap == 0
    weights = np.random.default_rng(0).integers(0, 100, (2, 16))
    split = np.hstack([weights, np.eye(2)]), weights[:, ::2].sum(axis=1), weights[:, ::2].sum(axis=1)
    program = slackfree.BinaryProgram([0] * 16 + [1, 1], *split, upper=[1] * 16 + [500, 500])
    proved = slackfree.solve(program, time_limit=1000, controls=False, reference_seconds=0)
    assert (proved.raw_objective, proved.note) == (0, "The bound proves this answer.")


def test_ctrl_c_in_the_first_training_still_gives_shots(monkeypatch):
    from slackfree.train.variational.population import Population

    step = Population.step

    def interrupted(*arguments):
        if not clock.interrupted():
            signal.raise_signal(signal.SIGINT)
        return step(*arguments)

    monkeypatch.setattr(Population, "step", lambda self, *given, **named: interrupted(self, *given, *named.values()))
    result = slackfree.solve("cb-20-5-1", steps=10_000_000, reference_seconds=0)
    assert result.status == "ok" and result.note.endswith(INTERRUPTED)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
