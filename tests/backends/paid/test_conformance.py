"""What every provider must do, through its real client, against its stand-in."""

import json

import pytest

import slackfree
from slackfree import InputError, RunError, Store
from slackfree.backends.paid import FixedLimits
from slackfree.orders.processor import OrderProcessor
from support.stores import rows

OPTIONS = {"problem": "1tc.8", "shots": 50, "steps": 20, "max_cost": 9, "rate": 20}


def solve(provider, **changes):
    return slackfree.solve(**OPTIONS | {"backend": provider.backend} | changes)


def collect():
    OrderProcessor(Store(), FixedLimits(20)).wait(None, lambda records: None)


def test_a_run_is_bought_once_and_costs_no_more_than_its_quote(provider):
    quote = solve(provider, dry_run=True)
    assert not provider.tasks
    result = solve(provider)
    assert (result.raw_objective, result.platform, [result.task_arn]) == (4, "hardware", provider.ids())
    assert 0 < result.cost_usd <= quote.cost_usd
    assert solve(provider, max_cost=None) == result and len(provider.tasks) == 1


@pytest.mark.parametrize("cap", [None, 0, 0.3])
def test_nothing_is_bought_without_a_cap_or_over_it(provider, cap):
    with pytest.raises(InputError, match="--max-cost"):
        solve(provider, max_cost=cap)
    assert not provider.create_times


@pytest.mark.parametrize(
    "faults",
    [{"created": ["drop"]}, {"created": [502, 503]}, {"create": [502, 500]}, {"create": [429] * 5}, {"get": [500] * 3}],
    ids=["lost reply", "gateway after", "gateway before", "throttled", "polls fail"],
)
def test_faults_buy_one_task(provider, faults):
    provider.deduplicate = False
    provider.faults |= {moment: list(planned) for moment, planned in faults.items()}
    result = solve(provider)
    assert (result.status, [result.task_arn]) == ("ok", provider.ids())


@pytest.mark.parametrize("moment", ["create", "get", "result"])
def test_a_lapsed_login_is_a_pause(provider, moment):
    provider.faults[moment] = ["expired"] * 9
    with pytest.raises(RunError, match="same command again"):
        solve(provider)
    provider.faults[moment] = []
    collect()
    assert [row["status"] for row in rows()] == ["ok"] and len(provider.tasks) == 1


def test_a_failed_task_is_bought_again_only_on_request(provider):
    provider.ending = "FAILED"
    assert "fridge" in solve(provider).error and solve(provider).status == "failed" and len(provider.tasks) == 1
    provider.ending = "COMPLETED"
    assert solve(provider, retry_failed=True).status == "ok" and len(provider.tasks) == 2


@pytest.mark.parametrize("works", [True, False])
def test_cancel_reports_only_what_it_sees_cancelled(provider, cli, works):
    provider.queue_seconds, provider.cancels = 999, works
    solve(provider, wait=False)
    assert f"Cancelled {works:d} of 1" in cli("cancel").out
    assert [(row["status"], row["cost_usd"] > 0) for row in rows()] == [("failed" if works else "pending", not works)]


def test_a_ramp_takes_one_task_a_round(provider):
    result = solve(provider, problem="cb-20-3-1", solver="ramp", qubits=6, rounds=3, max_cost=30)
    assert (result.status, result.rounds) == ("ok", 3)
    assert Store().rounds.read().sort_by("round")["task_arn"].to_pylist() == provider.ids()


def test_devices_lists_it_and_prices_a_run_as_a_dry_run_does(provider, cli):
    listed = json.loads(cli("devices", "--json", "--shots", 50).out)["devices"]
    (facts,) = [facts for facts in listed if facts["arn"] == provider.device]
    assert facts["run_cost_usd"] == solve(provider, dry_run=True).cost_usd
    assert facts == json.loads(cli("devices", provider.device, "--json", "--shots", 50).out)
