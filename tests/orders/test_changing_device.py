"""A device may change while a task waits in its queue. The shots that were paid for are scored all the same."""

import json
from pathlib import Path

import pytest

import slackfree
from slackfree import Store
from slackfree.backends.paid import FixedLimits
from slackfree.basics import RunError
from slackfree.orders import Orders, to_collect
from slackfree.orders.processor import OrderProcessor
from support.stores import restored, rows

OPTIONS = {"problem": "cb-30-5-1", "solver": "ramp", "qubits": 5, "rounds": 2, "shots": 20, "rate": 20}
OPTIONS |= {"reference_seconds": 0, "dual_calls": 50, "max_cost": 30}


def solve(service, **changes):
    return slackfree.solve(**OPTIONS | {"backend": service.backend, "wait": False} | changes)


def begin(service, **changes):
    service.queue_seconds = 999
    assert solve(service, **changes).status == "pending"


def collect():
    processor = OrderProcessor(Store(), FixedLimits(20))
    processor.score_stranded()
    processor.advance()
    (row,) = rows()
    return row


def finish_and_kill_a_coupler(service):
    (coupler, *_) = service.couplers_in(service.finish())
    service.kill(coupler)
    return coupler


@pytest.mark.parametrize("solver", ["ramp", pytest.param("vqe", marks=pytest.mark.slow)])
def test_a_coupler_that_dies_in_the_queue_strands_no_shots_and_the_next_round_avoids_it(provider, solver):
    begin(provider, solver=solver, steps=5 if solver == "vqe" else None)
    dead = finish_and_kill_a_coupler(provider)
    assert collect()["rounds"] == 1
    sent = provider.couplers_in(provider.finish())
    assert sent and dead not in sent

    finish_and_kill_a_coupler(provider)
    asked = provider.requests["describe"]
    row = collect()
    assert (row["status"], row["rounds"], row["two_qubit_gates"]) == ("ok", 2, len(sent))
    assert provider.requests["describe"] == asked


@pytest.mark.parametrize("how", ["delist", pytest.param("retire", marks=pytest.mark.slow)])
def test_a_device_that_is_gone_ends_the_rounds_with_what_was_paid_for(provider, how):
    begin(provider)
    provider.finish()
    getattr(provider, how)()
    row = collect()
    assert (row["status"], row["rounds"], len(provider.tasks)) == ("ok", 1, 1)
    assert "no longer for sale" in row["note"] and row["cost_usd"] > 0


@pytest.mark.slow
def test_a_device_that_goes_before_a_task_is_sent_holds_up_no_other_run(provider):
    begin(provider, rounds=1)
    provider.faults["create"] = [429] * 8
    assert solve(provider, seed=1).task_arn is None
    provider.finish()
    provider.delist()
    OrderProcessor(Store(), FixedLimits(20)).advance()
    paid, unsent = sorted(rows(), key=lambda row: row["seed"])
    assert (paid["status"], unsent["status"], unsent["cost_usd"]) == ("ok", "failed", 0)
    assert "no longer lists" in unsent["error"]


@pytest.mark.slow
def test_a_busy_service_only_delays_the_next_round(provider):
    begin(provider)
    provider.finish()
    # Braket's client asks three times.
    provider.faults["describe"] = [429] * 3
    row = collect()
    assert (row["status"], row["rounds"], len(provider.tasks)) == ("pending", 1, 1)
    assert row["raw_objective"] is not None and "refused to describe" in row["note"]

    provider.faults["describe"], provider.queue_seconds = [], 0
    result = solve(provider, wait=True, max_cost=None)
    assert (result.status, result.rounds, result.note, len(provider.tasks)) == ("ok", 2, None, 2)


@pytest.mark.slow
def test_a_chip_with_no_coupler_left_is_sent_no_further_round(braket):
    begin(braket)
    braket.finish()
    for key in braket.capabilities["standardized"]["twoQubitProperties"]:
        braket.kill(key.split("-"))
    row = collect()
    assert (row["status"], row["rounds"], len(braket.tasks)) == ("failed", 1, 1) and "no live coupler" in row["error"]


@pytest.mark.slow
def test_a_failed_round_is_bought_again_after_a_coupler_of_an_earlier_round_has_died(provider):
    begin(provider)
    finish_and_kill_a_coupler(provider)
    collect()
    provider.finish("FAILED")
    assert collect()["status"] == "failed"
    provider.queue_seconds = 0
    result = solve(provider, wait=True, retry_failed=True)
    assert (result.status, result.rounds, len(provider.tasks)) == ("ok", 2, 3)


@pytest.mark.parametrize("name", ["format-3-paid", pytest.param("format-2-paid", marks=pytest.mark.slow)])
def test_an_older_order_is_scored_without_its_device(braket, name):
    restored(name, braket)
    orders = Orders(Store().folder)
    paid_rounds = {run_id: orders.require(run_id).number + 1 for run_id in orders.pending()}
    braket.delist()
    OrderProcessor(Store(), FixedLimits(20)).advance()
    assert {
        each.run_id: each.rounds for each in Store().results(list(paid_rounds)) if each.status == "ok"
    } == paid_rounds
    assert not braket.create_times


@pytest.mark.slow
@pytest.mark.parametrize(("rounds", "status"), [(1, "ok"), (2, "failed")])
def test_collect_scores_the_shots_that_an_earlier_release_stranded_and_buys_nothing(
    braket, monkeypatch, rounds, status
):
    begin(braket, rounds=rounds)
    braket.finish()

    def fail(*_):
        raise RunError("The chip has changed.")

    with monkeypatch.context() as patch:
        patch.setattr("slackfree.orders.processor.StoredSearch", fail)
        assert collect()["rounds"] == 0
    (path,) = Path("results/orders").iterdir()
    order = json.loads(path.read_text())
    del order["rounds"]["device"]
    path.write_text(json.dumps(order))

    assert to_collect(Store()) == [path.stem]
    row = collect()
    assert (row["status"], row["rounds"], len(braket.tasks), to_collect(Store())) == (status, 1, 1, [])
    braket.queue_seconds = 0
    assert solve(braket, rounds=rounds, wait=True).rounds == rounds == len(braket.tasks)
