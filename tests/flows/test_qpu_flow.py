import os
import signal
from pathlib import Path

import numpy as np
import pytest

import slackfree
from support.devices import QPU
from support.processes import finished, started, until
from support.stores import rows

BENCH = ("bench", "1tc.8", "--backend", QPU, "--shots", 20, "--steps", 5, "--dual-calls", 50, "--workers", 1)
LIMITS = "v2/concurrency_limits/braket-{}-qpu-rigetti-stand-in"


@pytest.mark.slow
def test_two_flows_buy_each_task_once_within_the_rate_and_the_in_flight_limit(api, braket, cli):
    braket.deduplicate, braket.queue_seconds = False, 1.5
    command = (*BENCH, "--seeds", 8, "--max-cost", 2.56, "--rate", 4, "--in-flight", 3)
    with started("slackfree", *command) as rival:
        until(lambda: braket.tasks)
        assert [cli(*command).err, rival.communicate(timeout=300)[1]] == ["", ""]
    assert len(braket.tasks) == 8 and braket.most_in_flight in (2, 3)
    times = np.array(braket.create_times)
    assert (times[4:] - times[:-4]).min() >= 0.95
    assert {row["task_arn"] for row in rows() if row["status"] == "ok"} == {
        t["quantumTaskArn"] for t in braket.tasks.values()
    }
    assert api.call("GET", LIMITS.format("rate"))["slot_decay_per_second"] == 4


def test_no_wait_leaves_rows_pending_and_collect_completes_them_under_an_edited_limit(api, braket, cli):
    braket.queue_seconds = 999
    printed = cli(*BENCH, "--seeds", 3, "--max-cost", 1, "--in-flight", 1, "--no-wait").success()
    assert "3 pending" in printed and "--solver ramp" in printed.splitlines()[0]
    assert [row["status"] for row in rows()] == ["pending"] * 3 and len(braket.tasks) == 1
    flow_run = api.last_flow_run()
    assert "submit 1tc.8 subgradient/hinge seed 2" in api.task_states(flow_run, 8)
    tasks = {each["name"]: each for each in api.parts("task_runs", flow_run)}
    inputs = tasks["submit 1tc.8 subgradient/hinge seed 2"]["task_inputs"]
    assert [up["id"] for up in inputs["dual"]] == [tasks["dual 1tc.8 subgradient"]["id"]]
    stored = [path.read_bytes() for path in Path("results").rglob("*") if path.is_file()]
    assert "secret-for-testing" not in str([flow_run, api.find("logs"), rows(), stored])

    # This is the call that the UI makes.
    api.call("PATCH", LIMITS.format("in-flight"), limit=2)
    braket.queue_seconds = 1
    assert "3 collected" in cli("collect", "--wait").success()
    assert [row["status"] for row in rows()] == ["ok"] * 3 and braket.most_in_flight == 2 and len(braket.tasks) == 3


@pytest.mark.slow
def test_a_baseline_has_no_dual_and_trains_on_the_device_through_the_flow(api, braket, cli):
    braket.take_sets()
    cli(
        *BENCH[:6], "--method", "penalty", "--train-on", "device", "--steps", 1, "--max-cost", 1, "--workers", 1
    ).success()
    assert [(row["status"], row["rounds"]) for row in rows()] == [("ok", 2)] and len(braket.tasks) == 2


ROUNDS = ("bench", "cb-30-5-1", "--qubits", 5, "--rounds", 3, "--shots", 20, "--steps", 5, "--reference-seconds", 0)


@pytest.mark.slow
def test_a_killed_run_resumes_at_its_round_and_each_round_is_two_tasks(api, braket, cli):
    braket.deduplicate = False
    cli(*ROUNDS, "--backend", QPU, "--max-cost", 0.96, "--workers", 1, "--no-wait").success()
    names = api.task_states(api.last_flow_run(), 6)
    assert {f"{step} cb-30-5-1 subgradient/hinge seed 0 round {n}" for step in ("train", "submit") for n in (1, 2)} < {
        *names
    }
    with started("slackfree", "collect", "--wait") as process:
        braket.faults["created"] = [lambda: os.kill(process.pid, signal.SIGKILL)]
        assert process.wait(timeout=200) == -signal.SIGKILL, process.stderr.read()
    assert "1 collected" in cli("collect", "--wait").success()
    rounds = slackfree.Store().rounds.read().sort_by("round")
    assert rounds["task_arn"].to_pylist() == [task["quantumTaskArn"] for task in braket.tasks.values()]
    assert [(row["status"], row["rounds"], row["cost_usd"]) for row in rows()] == [("ok", 3, pytest.approx(0.96))]


def test_a_free_backends_rounds_are_one_task_and_match_solve(api, cli):
    cli(*ROUNDS, "--workers", 1).success()
    assert "rounds cb-30-5-1 subgradient/hinge seed 0" in api.task_states(api.last_flow_run(), 4)
    alone = slackfree.solve("cb-30-5-1", qubits=5, rounds=3, shots=20, steps=5, reference_seconds=0)
    assert [(r.rounds, r.raw_solution) for r in slackfree.Store().results()] == [(3, alone.raw_solution)]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["braket", "ibm"])
def test_a_ramp_of_three_rounds_survives_a_kill_in_each_and_is_bought_once(api, request, name):
    service = request.getfixturevalue(name)
    service.deduplicate = False
    command = ("slackfree", *ROUNDS, "--solver", "ramp", "--backend", service.backend, "--max-cost", 30, "--rate", 20)
    for bought in (1, 2, 3):
        with started(*command, "--workers", 1) as process:
            service.faults["created"] = [lambda: os.kill(process.pid, signal.SIGKILL)]
            assert process.wait(timeout=200) == -signal.SIGKILL, process.stderr.read()
        assert len(service.tasks) == bought
    finished(*command)
    assert slackfree.Store().rounds.read().sort_by("round")["task_arn"].to_pylist() == service.ids()
    assert [(row["status"], row["rounds"]) for row in rows()] == [("ok", 3)]


@pytest.mark.slow
def test_a_grid_on_ibm_is_one_job(api, ibm, cli):
    cli(*BENCH[:3], ibm.backend, *BENCH[4:], "--seeds", 3, "--max-seconds", 5.05).success()
    assert [len(job["circuits"]) for job in ibm.tasks.values()] == [3]
    assert [(row["status"], row["qpu_seconds"]) for row in rows()] == [("ok", 1)] * 3
    assert api.call("GET", "v2/concurrency_limits/ibm-rate-ibm-guadalupe")["slot_decay_per_second"] == 5 / 60
