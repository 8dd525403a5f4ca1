"""What IBM's jobs cost: their caps, their usage, and the instance's allowance."""

import json
from pathlib import Path

import pytest

import slackfree
from slackfree import InputError, Store
from slackfree.api import prepare
from slackfree.backends.paid import FixedLimits
from slackfree.basics import Notice, Spending
from slackfree.orders import quote_for, to_collect
from slackfree.orders.buying import place
from slackfree.orders.processor import OrderProcessor
from slackfree.pipeline import run_of
from support.stores import rows

SETTINGS = {"problem": "cb-30-5-1", "backend": "ibm:ibm_guadalupe", "solver": "ramp", "qubits": 3, "shots": 20}
SETTINGS |= {"reference_seconds": 0, "dual_calls": 50, "controls": False}
PENDING, STATED = {"status": "pending", "value": 0}, {"status": "complete", "qpu_charge_time_seconds": 3}
CAP, USD_A_SECOND = 5.014, 1.6


def solve(**changes):
    return slackfree.solve(**SETTINGS | {"rate": 20, "max_cost": 100} | changes)


def collect():
    OrderProcessor(Store(), FixedLimits(20)).wait(None, lambda records: None)


def buy_together(seeds, **options):
    spending, store = Spending(max_cost=100, **options), Store()
    prepared = [prepare(**SETTINGS, seed=seed) for seed in seeds]
    runs = [run_of(run.problem, run.settings, run.backend) for run in prepared]
    quote, processor = quote_for(runs, store, spending).approve(spending), OrderProcessor(store, FixedLimits(20))
    for run in runs:
        place(run, quote, processor)
    collect()


def caps(service):
    return [job["cost"] for job in service.tasks.values()]


def budgeted():
    return sum(sum(json.loads(path.read_text()).values()) for path in Path("results/budgets").iterdir())


def assert_billed(seconds):
    assert sum(row["qpu_seconds"] for row in rows()) == pytest.approx(seconds)
    assert sum(row["cost_usd"] for row in rows()) == pytest.approx(USD_A_SECOND * seconds) == budgeted()


def test_a_job_that_hit_its_cap_is_quoted_and_bought_again_with_twice_that(ibm):
    ibm.needs_seconds = 11
    assert "ended at its cap of 5 s; --retry-failed buys it again, with 2 times" in solve().error
    with pytest.raises(InputError, match=r"10\.0 seconds .* over --max-seconds 9"):
        solve(retry_failed=True, max_seconds=9)
    assert [solve(retry_failed=True).status for _ in range(2)] == ["failed", "ok"]
    assert caps(ibm) == [5, 10, 20] and rows()[0]["qpu_seconds"] == 5 + 10 + 3


@pytest.mark.slow
def test_later_rounds_keep_the_higher_cap_and_another_failure_does_not_raise_it(ibm):
    ibm.ending = "FAILED"
    solve(rounds=2)
    ibm.ending, ibm.needs_seconds = "COMPLETED", 6
    assert [solve(rounds=2, retry_failed=True).status for _ in range(2)] == ["failed", "ok"]
    assert caps(ibm) == [5, 5, 10, 10]


@pytest.mark.slow
def test_a_shared_job_that_hit_its_cap_goes_again_with_a_higher_one_and_a_new_run_does_not(ibm):
    ibm.needs_seconds = 6
    buy_together([0, 1])
    buy_together([2, 0, 1], retry_failed=True)
    assert sorted((job["cost"], len(job["circuits"])) for job in ibm.tasks.values()) == [(5, 1), (5, 2), (10, 2)]


@pytest.mark.parametrize(
    "allowance",
    [
        {"usage_limit_seconds": 600, "usage_consumed_seconds": 45, "usage_limit_reached": True},
        {"usage_limit_reached": True},
        {"usage_allocation_ru": 10, "usage_consumed_ru": 10.2},
    ],
)
def test_nothing_is_bought_once_the_allowance_is_used_up(ibm, allowance):
    ibm.allowance = allowance
    assert "allowance is used up" in solve(dry_run=True).note
    with pytest.raises(InputError, match="allowance is used up"):
        solve()
    assert not ibm.tasks and not Path("results").exists()


@pytest.mark.parametrize(
    ("allowance", "left"),
    [
        ({"usage_limit_seconds": 600, "usage_consumed_seconds": 596}, "4 s is left"),
        ({"usage_limit_ru": 10, "usage_consumed_ru": 9.95}, "0.05 resource units are left"),
    ],
)
def test_a_command_that_may_need_more_than_is_left_says_so(ibm, allowance, left):
    ibm.allowance = allowance
    with pytest.warns(Notice, match=f"{left} .* may need more"):
        assert solve().status == "ok"


@pytest.mark.slow
def test_an_allowance_that_runs_out_between_rounds_stops_the_run_where_it_can_go_on(ibm):
    ibm.queue_seconds = 999
    solve(rounds=2, wait=False)
    ibm.queue_seconds, ibm.allowance = 0, {"usage_limit_reached": True}
    collect()
    (row,) = rows()
    assert (row["status"], row["rounds"], len(ibm.tasks)) == ("failed", 1, 1) and "used up" in row["error"]
    ibm.allowance = {}
    assert solve(rounds=2).rounds == 2 == len(ibm.tasks)


@pytest.mark.parametrize(
    ("usage", "prices", "usd", "seconds"),
    [
        ({"value": 0.04}, {}, 3.84, None),
        ({"value": 0.04, "qpu_charge_time_seconds": 1}, {"unit_price": 50}, 2, 1),
    ],
)
def test_units_are_billed_as_units_and_never_taken_for_a_time(ibm, usage, prices, usd, seconds):
    ibm.usage = {"status": "complete"} | usage
    result = solve(**prices)
    assert (result.cost_usd, result.qpu_seconds) == (pytest.approx(usd), seconds)


def test_usage_that_is_stated_late_takes_the_place_of_the_cap(ibm):
    ibm.usage = PENDING
    first = solve()
    assert "booked at its cap" in first.note and to_collect(Store()) == [first.run_id]
    assert_billed(CAP)
    ibm.usage = STATED
    again = solve()
    assert (again.note, again.raw_solution, to_collect(Store())) == (None, first.raw_solution, [])
    assert_billed(3)


@pytest.mark.slow
def test_so_it_does_for_each_round_and_for_each_run_of_a_shared_job(ibm):
    ibm.usage = PENDING
    solve(rounds=2)
    buy_together([1, 2])
    ibm.usage = STATED
    collect()
    assert_billed(9)
    assert sorted(row["qpu_seconds"] for row in rows()) == [1.5, 1.5, 6]
    assert sum(Store().rounds.read()["cost_usd"].to_pylist()) == pytest.approx(9 * USD_A_SECOND)


@pytest.mark.slow
def test_and_for_a_failed_job_that_has_been_bought_again_meanwhile(ibm):
    ibm.usage, ibm.ending = PENDING, "FAILED"
    buy_together([0, 1])
    ibm.ending = "COMPLETED"
    buy_together([0, 1], retry_failed=True)
    ibm.usage = STATED
    collect()
    assert_billed(6)


@pytest.mark.slow
def test_a_run_that_goes_on_from_its_order_keeps_the_usage_that_came_late(ibm):
    ibm.usage, ibm.faults["create"] = PENDING, [None, 400]
    assert solve(rounds=2).status == "failed"
    ibm.usage = STATED
    collect()
    assert_billed(3)
    assert solve(rounds=2).status == "ok"
    assert_billed(6)


@pytest.mark.slow
def test_usage_that_is_never_stated_is_not_asked_for_for_ever(ibm, monkeypatch):
    ibm.usage = PENDING
    solve()
    monkeypatch.setattr("slackfree.backends.paid.usage.PATIENCE_SECONDS", 0)
    collect()
    assert to_collect(Store()) == []
    assert_billed(CAP)
