import re
import shutil
import signal
from datetime import UTC, datetime, timedelta
from pathlib import Path

import httpx
import pytest

from support.fixtures import ROOT
from support.processes import Api, finished, free_port, started, until
from support.stores import rows

pytestmark = pytest.mark.slow

DEPLOYMENTS = {"nightly-sweep": True, "weekly-qpu": False, "collect": True, "daily-report": True, "inbox": False}


def by_name(api):
    return {deployment["name"]: deployment for deployment in api.find("deployments")}


def check_definitions(deployments):
    assert {name: entry["schedules"][0]["active"] for name, entry in deployments.items()} == DEPLOYMENTS
    assert deployments["weekly-qpu"]["parameters"]["spending"]["max_cost"] == 0
    for entry in deployments.values():
        assert entry["global_concurrency_limit"]["limit"] == 1
        assert entry["concurrency_options"]["collision_strategy"] == "CANCEL_NEW"


def completed(api, deployment):
    filters = {
        "deployment_id": {"any_": [deployment["id"]]},
        "state": {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED"]}},
    }
    runs = api.find("flow_runs", flow_runs=filters)
    assert all(run["state_type"] == "COMPLETED" for run in runs), runs[0]["state"]["message"]
    return runs


def test_a_worker_runs_scheduled_and_ad_hoc_runs_and_the_ui_shows_them(api, browser):
    shutil.copy(ROOT / "prefect.yaml", "prefect.yaml")
    api.call("POST", "work_pools/", name="slackfree", type="process")
    finished("prefect", "--no-prompt", "deploy", "--all")
    check_definitions(deployments := by_name(api))
    sweep = deployments["nightly-sweep"]
    api.call("PATCH", f"deployments/{deployments['collect']['id']}", paused=True)
    with pytest.raises(httpx.HTTPStatusError):
        api.call("POST", f"deployments/{sweep['id']}/create_flow_run", parameters={"grid": {"method": ["bundel"]}})

    soon = (datetime.now(UTC) + timedelta(seconds=8)).isoformat()
    api.call(
        "PATCH",
        f"deployments/{sweep['id']}",
        parameters={"sources": ["TSP-1"], "fresh_seeds": True, "workers": 1},
        schedules=[{"schedule": {"interval": 86400, "anchor_date": soon}}],
    )
    with started("prefect", "worker", "start", "--pool", "slackfree", stdout=None, stderr=None):
        (scheduled,) = until(lambda: completed(api, sweep))
        parameters = ("-p", 'sources=["1tc.8"]', "-p", "fresh_seeds=false")
        finished("prefect", "deployment", "run", "slackfree-bench/nightly-sweep", *parameters)
        until(lambda: len(completed(api, sweep)) == 2)
    assert scheduled["auto_scheduled"]
    assert sorted((row["instance"], row["status"], row["seed"] > 0) for row in rows()) == [
        ("1tc.8", "ok", False),
        ("TSP-1", "ok", True),
    ]
    for run in completed(api, sweep):
        assert {artifact["type"] for artifact in api.parts("artifacts", run)} == {
            "progress",
            "markdown",
            "table",
            "image",
        }

    ui, artifacts = (
        api.url.removesuffix("/api"),
        {entry["key"]: entry["id"] for entry in api.parts("artifacts", scheduled)},
    )
    assert scheduled["name"] == "TSP-1 on local"
    # The UI that Prefect 3.10 keeps is the default, and in 3.9 it has a path of its own.
    browser.goto(ui)
    ui += "/v2" if "/v2" in browser.url else ""
    browser.goto(f"{ui}/runs/flow-run/{scheduled['id']}")
    browser.get_by_text("TSP-1: the best answer found is").first.wait_for()
    browser.get_by_role("tab", name="Task Runs").click()
    browser.get_by_text("dual TSP-1 subgradient").first.wait_for()
    browser.goto(f"{ui}/artifacts/artifact/{artifacts['tsp-simulator-hinge-raw']}")
    browser.get_by_text("25/10").first.wait_for()
    browser.goto(f"{ui}/artifacts/artifact/{artifacts['story-qubits']}")
    browser.wait_for_function(
        "[...document.images].some(image => image.src.startsWith('data:image/svg') && image.naturalWidth > 400)"
    )


def test_serve_starts_its_own_server_and_runs_the_same_definitions():
    port = free_port()
    with started("slackfree", "serve", "--port", port, "--store", "mine") as process:
        api = Api(f"http://127.0.0.1:{port}/api")
        assert re.search(rf"UI: http://127.0.0.1:{port}\n", process.stdout.readline() + process.stdout.readline())
        check_definitions(deployments := until(lambda: len(by_name(api)) == len(DEPLOYMENTS) and by_name(api)))
        assert deployments["daily-report"]["parameters"]["stores"] == [str(Path("mine").absolute())]
        api.call("POST", f"deployments/{deployments['daily-report']['id']}/create_flow_run", name="now")
        (run,) = until(lambda: completed(api, deployments["daily-report"]))
        assert "no runs" in run["state"]["message"]
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.communicate(timeout=60)[1]
