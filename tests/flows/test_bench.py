import os
import random
import re
import shlex
import signal
import time
from pathlib import Path

import psutil
import pytest

import slackfree
from slackfree.store.schemas import to_row
from support.processes import finished, free_port, started, until
from support.stores import outcomes, rows

SWEEP = ("slackfree", "bench", "cb-14-2-1", "--seeds", 16, "--steps", 100)


@pytest.fixture(scope="module")
def undisturbed():
    return outcomes(to_row(slackfree.solve("cb-14-2-1", seed=seed, steps=100)) for seed in range(16))


@pytest.mark.slow
def test_tasks_are_named_and_cached_by_content_and_a_rerun_recomputes_nothing(api, cli):
    assert "25/10" in cli("bench", "TSP-1", "--method", "slack", "--method", "bundle", "--workers", 1).success()
    assert set(api.task_states(api.last_flow_run(), 6).values()) == {"Completed"}
    flow_run, first = api.last_flow_run(), rows()
    assert flow_run["name"] == "TSP-1 on local"
    gave = [f"TSP-1: the best answer found is {row['raw_objective']:.0f}" for row in first]
    until(
        lambda: (
            sum(log["message"].startswith(tuple(gave)) and "free." in log["message"] for log in api.find("logs")) >= 2
        )
    )

    more = shlex.split("bench TSP-1 --method bundle --encoding hinge --encoding quadratic --backend aer")
    cli(*more, "--workers", 1).success()
    assert api.task_states(api.last_flow_run(), 6) == {
        "reference TSP-1": "Cached",
        "dual TSP-1 bundle": "Cached",
        "train TSP-1 bundle/hinge seed 0": "Cached",
        "train TSP-1 bundle/quadratic seed 0": "Completed",
        "score TSP-1 bundle/hinge seed 0": "Completed",
        "score TSP-1 bundle/quadratic seed 0": "Completed",
    }
    before = rows()
    assert "2 were already stored" in cli(*more).success() and not api.parts("task_runs", api.last_flow_run())
    assert rows() == before and before[:2] == first and len(before) == 4

    # With no server named, a rerun starts none and draws nothing.
    plain = {name: value for name, value in os.environ.items() if name != "PREFECT_API_URL"}
    again = finished("slackfree", *more, env=plain | {"PYTHONPROFILEIMPORTTIME": "1"})
    assert "2 were already stored" in again.out and rows() == before
    assert set(re.findall(r"\| +(pandas|prefect|matplotlib)$", again.err, re.MULTILINE)) == {"pandas"}


def test_a_users_own_parts_run_and_one_failure_stops_nothing_else(api, cli):
    Path("mine.txt").write_text("4 9 1 7")
    parts = ["--format", "support.plug_ins:read_picks", "--encoding", "support.plug_ins:steep"]
    methods = ["--method", "support.plug_ins:broken", "--method", "support.plug_ins:harmonic"]
    process = cli("bench", "mine.txt", *parts, *methods, "--workers", 1)
    assert process.status == 1 and process.err.count("\n") == 1 and "always fails" in process.err
    assert sorted((row["status"], row["raw_objective"]) for row in rows()) == [("failed", None), ("ok", 16)]
    assert api.last_flow_run()["state_type"] == "FAILED"


@pytest.mark.slow
def test_kill_9_and_ctrl_c_on_the_embedded_server_lose_and_double_nothing(undisturbed, embedded_url):
    for number, signal_sent in enumerate((signal.SIGKILL, signal.SIGINT)):
        cached = len(list(Path().glob("results/cache/train-*")))
        with started(*SWEEP) as process:
            until(lambda: len(list(Path().glob("results/cache/train-*"))) > cached + 2)  # noqa: B023
            time.sleep(random.Random(number).uniform(0, 0.3))
            children = psutil.Process(process.pid).children(recursive=True)
            (os.kill if signal_sent == signal.SIGKILL else os.killpg)(process.pid, signal_sent)
            error = process.communicate(timeout=60)[1]
            assert process.returncode in (-signal.SIGKILL, 130) and "Traceback" not in error
            until(lambda: all(not c.is_running() or c.status() == "zombie" for c in children), 30)  # noqa: B023
    assert finished(*SWEEP).err == "" and outcomes(rows()) == undisturbed


@pytest.mark.slow
def test_two_benches_share_a_store(api, cli, undisturbed):
    with started(*SWEEP, "--workers", 1) as rival:
        until(Path("results").exists)
        cli(*SWEEP[1:], "--workers", 1).success()
        assert rival.communicate(timeout=300)[1] == ""
    assert outcomes(rows()) == undisturbed


@pytest.mark.slow
def test_dask_workers_share_only_a_bucket_and_one_may_die(api, bucket, undisturbed, tmp_path_factory):
    address, elsewhere = f"tcp://127.0.0.1:{free_port()}", tmp_path_factory.mktemp("elsewhere")
    loopback = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    scheduler = ("dask", "scheduler", "--port", address.rpartition(":")[2], *loopback)
    worker = ("dask", "worker", address, "--nthreads", 1, "--no-nanny", *loopback)
    store, quiet = slackfree.Store(bucket), {"cwd": elsewhere, "stdout": None, "stderr": None}
    with (
        started(*scheduler, **quiet),
        started(*worker, **quiet) as victim,
        started(*worker, **quiet),
        started(*SWEEP, "--dask", address, "--store", bucket) as process,
    ):
        until(lambda: len(store.folder.names("cache")) > 6)
        victim.kill()
        assert process.wait(timeout=300) == 0, process.stderr.read()
    assert outcomes(store.runs.read().to_pylist()) == undisturbed
    assert store.folder.read("report/index.html") and not list(Path().iterdir())


@pytest.mark.slow
def test_a_server_that_does_not_answer_is_one_sentence(monkeypatch):
    monkeypatch.setenv("PREFECT_API_URL", os.environ["AWS_ENDPOINT_URL"] + "/api")
    assert finished("slackfree", "bench", "TSP-1", status=2).err.startswith("No Prefect server answers")
