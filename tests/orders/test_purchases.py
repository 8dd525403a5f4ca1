import json
from pathlib import Path

import pytest

import slackfree
from slackfree import RunError, Store
from slackfree.backends.braket import FixedLimits, Ledger
from slackfree.backends.braket.action import openqasm
from slackfree.backends.paid import Program
from slackfree.basics import Notice
from slackfree.orders.processor import OrderProcessor
from support.devices import QPU, grid_device
from support.stores import rows

OPTIONS = {"problem": "1tc.8", "backend": QPU, "shots": 50, "steps": 20, "max_cost": 1, "rate": 20}
WIDE = "cb-40-5-1"


def solve(**changes):
    return slackfree.solve(**OPTIONS | changes)


def collect():
    OrderProcessor(Store(), FixedLimits(20)).wait(None, lambda records: None)


def recalibrate(braket):
    """The best qubits become the worst, so that a chain is laid out anew."""
    for label, qubit in braket.capabilities["standardized"]["oneQubitProperties"].items():
        qubit["oneQubitFidelity"][1]["fidelity"] = 0.9 + 0.01 * (int(label) % 5)


def test_a_404_just_after_creation_strands_nothing(braket):
    braket.faults["get"], braket.queue_seconds = [404], 999
    assert solve(wait=False).status == "pending"
    braket.queue_seconds = 0
    collect()
    assert [row["status"] for row in rows()] == ["ok"] and len(braket.tasks) == 1


@pytest.mark.parametrize("refusal", [400, 403, 410])
def test_a_refused_retry_says_nothing_of_the_create_whose_reply_was_lost(braket, refusal):
    braket.faults |= {"created": ["drop"], "create": [None, refusal]}
    braket.deduplicate, braket.search_lag = False, 999
    assert solve().status == "pending"
    collect()
    braket.search_lag = 0
    assert (solve().status, len(braket.tasks)) == ("ok", 1)


def test_a_doubt_that_never_clears_stops_the_wait_and_can_be_cancelled(braket, cli, monkeypatch):
    monkeypatch.setenv("SLACKFREE_SETTLE_SECONDS", "0.01")
    braket.faults["create"] = ["drop"] + [400] * 99
    result = solve()
    assert result.status == "pending" and "ValidationException" in result.note
    assert "Cancelled 1 of 1" in cli("cancel").out and not braket.tasks


@pytest.mark.parametrize("wait", [True, False])
def test_a_task_in_doubt_that_never_existed_is_sent_by_the_same_command(braket, wait):
    braket.faults["create"] = ["drop", 403]
    assert solve(wait=wait).status == "pending"
    assert (solve(max_cost=None).status, len(braket.tasks)) == ("ok", 1)


def test_a_second_store_gets_its_own_task_after_a_recalibration(braket):
    first = solve(store="first")
    recalibrate(braket)
    second = solve(store="second")
    assert first.raw_objective == second.raw_objective == 4 and len(set(braket.sources())) == 2


@pytest.mark.parametrize("other", ["program", "shots", "device"])
def test_a_result_of_another_task_is_never_scored(braket, other):
    braket.queue_seconds = 999
    solve(wait=False)
    (task,) = braket.tasks.values()
    lines = (action := json.loads(task["action"]))["source"].splitlines()
    swapped = json.dumps(action | {"source": "\n".join([*lines[:-2], lines[-1], lines[-2]])})
    task |= {"program": {"action": swapped}, "shots": {"shots": 60}, "device": {"deviceArn": "another"}}[other]
    braket.queue_seconds = 0
    result = solve()
    assert result.status == "failed" and f"another {other}" in result.error.replace("number of ", "")
    assert solve(retry_failed=True).raw_objective == 4 and len(braket.tasks) == 2


def test_a_program_that_comes_back_reformatted_is_still_ours(braket):
    run = braket.dialects["braket.ir.openqasm.program"]

    def reformatted(action, shots):
        source = "// checked\n" + action["source"].replace("1.5707963267948966", "1.570796327").replace(", ", ",")
        return run[1](action, shots) | {"additionalMetadata": {"action": action | {"source": source, "inputs": {}}}}

    braket.dialects["braket.ir.openqasm.program"] = (run[0], reformatted)
    assert solve().status == "ok"


@pytest.mark.parametrize(
    ("first", "second"),
    [({}, {"reference_seconds": 1}), ({"problem": WIDE, "qubits": "device"}, {"problem": WIDE, "qubits": 20})],
    ids=["time", "width"],
)
def test_runs_that_need_the_same_purchase_share_it_and_pay_once(braket, first, second):
    results = [solve(**first), solve(**second, max_cost=None)]
    assert [result.task_arn for result in results] == [task["quantumTaskArn"] for task in braket.tasks.values()] * 2
    assert [result.cost_usd for result in results] == pytest.approx([0.35, 0])
    assert results[0].repaired_solution == results[1].repaired_solution is not None
    assert len(rows()) == 2 and results[0].run_id in results[1].note


def test_an_identical_program_is_shared_even_where_the_quote_could_not_foresee_it(braket):
    first = solve()
    braket.capabilities["standardized"]["oneQubitProperties"]["3"]["oneQubitFidelity"][0]["fidelity"] -= 1e-9
    assert solve(reference_seconds=1).task_arn == first.task_arn and len(braket.tasks) == 1


def test_a_grid_counts_a_shared_purchase_once_and_each_seed_apart(braket, cli):
    twice = ("--reference-seconds", 1, "--reference-seconds", 2, "--seeds", 2)
    assert (
        "4 runs, 0 already stored. Would buy 2 new tasks"
        in cli("bench", "1tc.8", "--backend", QPU, *twice, "--dry-run").out
    )


def test_seeds_stay_apart_even_with_the_same_program(braket, monkeypatch):
    solve()
    program = Program(openqasm(braket.sources()[0]), Ledger(Store().folder).order(rows()[0]["run_id"])["measured"])
    monkeypatch.setattr("slackfree.backends.braket.program.compile_for", lambda *_: program)
    solve(seed=1)
    assert len(braket.tasks) == 2 and len(set(braket.sources())) == 1


def test_a_shared_task_that_is_bought_again_is_charged_to_the_run_that_asked(braket):
    braket.ending = "FAILED"
    solve()
    braket.ending = "COMPLETED"
    assert solve(reference_seconds=1, retry_failed=True).status == solve(max_cost=None).status == "ok"
    costs = sorted((row["cost_usd"], row["failed_cost_usd"] or 0) for row in rows())
    assert costs == [(0, pytest.approx(0.35)), (pytest.approx(0.35), 0)] and len(braket.tasks) == 2


def test_a_ramp_is_not_bought_again_when_a_better_calibration_would_give_it_more_layers(braket):
    first = solve(solver="ramp")
    for coupler in braket.capabilities["standardized"]["twoQubitProperties"].values():
        coupler["twoQubitGateFidelity"][0]["fidelity"] = 0.9999
    for qubit in braket.capabilities["standardized"]["oneQubitProperties"].values():
        qubit["T1"]["value"] = qubit["T2"]["value"] = 1.0
    assert solve(solver="ramp") == first and len(braket.tasks) == 1
    assert solve(solver="ramp", seed=1, dry_run=True).depth > first.depth


def test_a_suite_that_now_asks_for_no_pretraining_buys_no_stored_run_again(braket, upgrade):
    first = solve()
    upgrade()
    with pytest.warns(Notice, match="1 stored paid run"):
        assert solve(pretrain="none") == first


def test_an_upgrade_buys_nothing_unasked_and_an_unchanged_program_never(braket, upgrade):
    first = solve()
    upgrade()
    with pytest.warns(Notice, match=r"1 stored paid run.* --rebuy"):
        assert solve(max_cost=100) == first
    with pytest.warns(Notice, match=r"1 stored paid run.* bought anew"):
        again = solve(rebuy=True)
    assert (again.run_id != first.run_id, again.task_arn, again.cost_usd) == (True, first.task_arn, 0)


@pytest.mark.parametrize("moment", ["create", "search", "get", "result"])
def test_expired_credentials_are_a_pause(braket, moment):
    braket.faults[moment], braket.deduplicate = ["expired"] * 9, False
    braket.faults["created"] = ["drop"] * (moment == "search")
    with pytest.raises(RunError, match=r"expired.*aws sso login"):
        solve()
    assert [row["status"] for row in rows()] == ["pending"]
    braket.faults[moment] = []
    collect()
    assert [row["status"] for row in rows()] == ["ok"] and len(braket.tasks) == 1


@pytest.mark.parametrize("keys", [None, "2001-01-01T00:00:00Z"], ids=["no answer", "expired keys"])
def test_a_login_that_has_lapsed_says_how_to_renew_it(braket, cli, monkeypatch, keys):
    answer = {"Version": 1, "AccessKeyId": "a", "SecretAccessKey": "b", "SessionToken": "c", "Expiration": keys}
    Path("keys.json").write_text(json.dumps(answer))
    Path("config").write_text(f"[default]\ncredential_process = {'cat keys.json' if keys else 'false'}\n")
    monkeypatch.setenv("AWS_CONFIG_FILE", str(Path("config").absolute()))
    monkeypatch.delenv("AWS_ACCESS_KEY_ID")
    monkeypatch.delenv("AWS_SECRET_ACCESS_KEY")
    assert "aws sso login" in cli("solve", "1tc.8", "--backend", QPU).refusal()
    assert "aws sso login" in cli("collect", "--store", "s3://team/results").refusal()


def test_a_circuit_that_was_too_wide_for_one_days_chip_runs_on_a_better_day(braket):
    braket.capabilities = grid_device(1, 7, dead=())
    assert solve().status == solve(max_cost=None).status == "qubit_limit"
    braket.capabilities = grid_device()
    assert solve().status == "ok" and [row["status"] for row in rows()] == ["ok"]


@pytest.mark.parametrize(("price", "status", "cost"), [(0.002, "ok", 0.4), (0.02, "failed", 0), (0.0002, "ok", 0.31)])
def test_a_held_task_is_repriced_against_its_budget(braket, price, status, cost):
    braket.queue_seconds = 999
    for seed in range(2):
        solve(seed=seed, wait=False, in_flight=1)
    braket.capabilities["service"]["deviceCost"]["price"], braket.queue_seconds = price, 0
    collect()
    (held,) = [row for row in rows() if row["seed"] == 1]
    assert (held["status"], held["cost_usd"], len(braket.tasks)) == (status, pytest.approx(cost), 1 + bool(cost))
    if status == "failed":
        assert "USD 1.30" in held["error"] and solve(seed=1, max_cost=1.3).status == "ok"


def test_the_ledger_still_answers_by_run(braket):
    braket.queue_seconds = 999
    result, ledger = solve(wait=False), Ledger(Store().folder)
    assert ledger.run_ids("open") == [entry.run_id for entry in ledger.open_entries()] == [result.run_id]
    assert ledger.get(result.run_id).arn == result.task_arn
    assert ledger.order(result.run_id)["program"] == braket.sources()[0]
