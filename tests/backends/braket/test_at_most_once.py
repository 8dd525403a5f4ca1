import os
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

import slackfree
from slackfree.backends.paid import FixedLimits
from slackfree.orders.processor import OrderProcessor
from support.devices import ARN, QPU
from support.processes import started
from support.stores import rows

OPTIONS = {"problem": "1tc.8", "backend": QPU, "shots": 50, "steps": 20, "max_cost": 1, "rate": 20}


@pytest.fixture(params=[True, False], ids=["tokens remembered", "tokens forgotten"])
def service(braket, request):
    """With five strangers' tasks, so that a search has to page."""
    braket.deduplicate = request.param
    for number in range(5):
        braket.add_task({"clientToken": str(number), "outputS3KeyPrefix": "other", "deviceArn": ARN, "tags": {}})
    return braket


def assert_bought_once(service, result):
    ours = [task["quantumTaskArn"] for task in service.tasks.values() if task["tags"]]
    assert ours == [result.task_arn] and (result.status, result.raw_objective) == ("ok", 4)
    assert result.cost_usd == pytest.approx(0.35)


@pytest.mark.parametrize(
    "faults",
    [
        {"created": ["drop"]},
        {"created": [500] * 9},
        {"create": [500] * 5},
        {"create": [429] * 5},
        {"created": ["drop"], "search": [429] * 3},
        {"get": [500] * 3},
    ],
    ids=["lost reply", "500 after", "500 before", "429", "search throttled", "polls fail"],
)
def test_faults_buy_one_task(service, faults):
    service.faults |= {moment: list(planned) for moment, planned in faults.items()}
    assert_bought_once(service, slackfree.solve(**OPTIONS))


def test_a_task_that_is_slow_to_show_in_searches_is_waited_for(service, monkeypatch):
    monkeypatch.setenv("SLACKFREE_SETTLE_SECONDS", "0.3")
    service.faults["created"], service.search_lag = ["drop"], 0.28
    assert_bought_once(service, slackfree.solve(**OPTIONS))


@pytest.mark.parametrize("service", [False], indirect=True, ids=["tokens forgotten"])
@pytest.mark.parametrize("moment", ["create", "created", "get"])
@pytest.mark.slow
def test_kill_9_buys_one_task(service, moment):
    with started(
        "slackfree", "solve", "1tc.8", "--backend", QPU, "--shots", 50, "--steps", 20, "--max-cost", 1
    ) as process:
        service.faults[moment] = [lambda: os.kill(process.pid, signal.SIGKILL)]
        assert process.wait(timeout=200) == -signal.SIGKILL, process.stderr.read()
    assert_bought_once(service, slackfree.solve(**OPTIONS | {"max_cost": None}))
    assert len(rows()) == 1


def test_rivals_share_one_task(service):
    with ThreadPoolExecutor(3) as pool:
        for result in pool.map(lambda _: slackfree.solve(**OPTIONS), range(3)):
            assert_bought_once(service, result)


def test_a_store_in_s3_buys_one_task_too(braket, monkeypatch, bucket):
    braket.faults["created"], braket.deduplicate, braket.queue_seconds = ["drop"], False, 999
    results = [slackfree.solve(**OPTIONS, store=bucket, wait=False, bucket="amazon-braket-mine") for _ in range(2)]
    assert len(braket.tasks) == 1 and results[0].task_arn == results[1].task_arn is not None


def test_a_rerun_and_a_lost_table_cost_nothing_but_a_new_seed_does(braket, tmp_path):
    first = slackfree.solve(**OPTIONS)
    (tmp_path / "results/runs/000001.parquet").unlink()
    assert slackfree.solve(**OPTIONS | {"max_cost": 0}).task_arn == first.task_arn
    assert slackfree.solve(**OPTIONS, seed=1).task_arn != first.task_arn and len(braket.tasks) == 2


def test_a_failed_task_keeps_its_reason_and_is_bought_again_only_on_request(braket):
    braket.ending = "FAILED"
    for _ in range(2):
        result = slackfree.solve(**OPTIONS)
        assert result.status == "failed" and "fridge" in result.error and len(braket.tasks) == 1
    braket.ending = "COMPLETED"
    result = slackfree.solve(**OPTIONS, retry_failed=True)
    assert (result.status, len(braket.tasks)) == ("ok", 2)
    assert [result.cost_usd, result.failed_cost_usd] == pytest.approx([0.35, 0.35])


def test_a_refused_create_costs_nothing_and_is_tried_again(braket):
    braket.faults["create"] = [403]
    result = slackfree.solve(**OPTIONS)
    assert (result.status, result.cost_usd) == ("failed", 0) and "AccessDenied" in result.error
    assert slackfree.solve(**OPTIONS).status == "ok" and len(braket.tasks) == 1


def test_a_result_that_cannot_be_fetched_is_fetched_later_without_a_new_task(braket):
    braket.faults["result"] = [403]
    assert slackfree.solve(**OPTIONS).status == "failed"
    assert slackfree.solve(**OPTIONS, retry_failed=True).status == "ok" and len(braket.tasks) == 1


def test_a_task_that_braket_has_forgotten_is_read_from_s3(braket):
    braket.queue_seconds = 999
    assert slackfree.solve(**OPTIONS, wait=False).status == "pending"
    braket.faults["get"], braket.queue_seconds = [404] * 5, 0
    OrderProcessor(slackfree.Store(), FixedLimits()).advance()
    assert rows()[0]["status"] == "ok"


def test_cancel_stops_queued_and_unsent_tasks(braket, cli):
    braket.queue_seconds = 999
    for seed in range(2):
        slackfree.solve(**OPTIONS, seed=seed, wait=False, in_flight=1)
    assert "Cancelled 2 of 2" in cli("cancel").out
    assert [task["status"] for task in braket.tasks.values()] == ["CANCELLED"]
    assert [(row["status"], row["cost_usd"]) for row in rows()] == [("failed", 0)] * 2
    assert sorted(row["failed_cost_usd"] or 0 for row in rows()) == pytest.approx([0, 0.35])
