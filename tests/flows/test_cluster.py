"""PostgreSQL, a work pool, a Dask cluster and a bucket together, each a process of its own. `.ci/cluster` runs this."""

import os
import shutil
import socket
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

import boto3
import pytest

import slackfree
from slackfree.pipeline import compute
from slackfree.plan import Grid, Plan
from slackfree.store.schemas import to_row
from support.fixtures import ROOT, missing
from support.processes import Api, finished, free_port, prefect_server, started, until
from support.stores import outcomes

pytestmark = pytest.mark.cluster
SOURCES = ["cb-20-3-1", "cb-20-3-2"]
GRID = {"solver": ["ramp"], "qubits": [8], "rounds": [6], "shots": [100], "method": ["lp", "stochastic"], "seeds": 60}
QUIET = {"stdout": None, "stderr": None}


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def postgres():
    """It refuses to run as root."""
    programs = max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None) or missing("PostgreSQL")
    user, port = {"user": "nobody"} if os.geteuid() == 0 else {}, free_port()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        if user:
            shutil.chown(folder, "nobody")
        finished(programs, "-D", folder, "-U", "prefect", "-A", "trust", "-E", "UTF8", "--no-locale", cwd="/", **user)
        server = (programs.with_name("postgres"), "-D", folder, "-h", "127.0.0.1", "-p", port, "-k", folder)
        with started(*server, cwd="/", **user, **QUIET) as process:
            until(lambda: "ready" in Path(folder, "postmaster.pid").read_text() if listens(port) else False)
            try:
                yield f"postgresql+asyncpg://prefect@127.0.0.1:{port}/postgres"
            finally:
                # Its children have groups of their own, and only an orderly end takes them along.
                process.send_signal(2)
                process.wait(60)


def test_a_sweep_on_the_whole_set_up_outlives_a_worker(monkeypatch, tmp_path_factory):
    with ExitStack() as stack:
        s3 = free_port()
        stack.enter_context(started("moto_server", "-H", "127.0.0.1", "-p", s3, **QUIET))
        monkeypatch.setenv("AWS_ENDPOINT_URL_S3", f"http://127.0.0.1:{s3}")
        with monkeypatch.context() as only_for_the_server:
            only_for_the_server.setenv("PREFECT_SERVER_DATABASE_CONNECTION_URL", stack.enter_context(postgres()))
            api = Api(stack.enter_context(prefect_server(home := tmp_path_factory.mktemp("server"))))
        monkeypatch.setenv("PREFECT_API_URL", api.url)
        until(lambda: listens(s3))
        boto3.Session().client("s3").create_bucket(Bucket="sweeps")

        port, elsewhere = free_port(), {"cwd": tmp_path_factory.mktemp("elsewhere"), **QUIET}
        address, loopback = f"tcp://127.0.0.1:{port}", ("--host", "127.0.0.1", "--no-dashboard")
        loopback += ("--dashboard-address", "127.0.0.1:0")
        stack.enter_context(started("dask", "scheduler", "--port", port, *loopback, **elsewhere))
        worker = ("dask", "worker", address, "--nthreads", 1, "--no-nanny", *loopback)
        victim, _ = (stack.enter_context(started(*worker, **elsewhere)) for _ in range(2))

        shutil.copy(ROOT / "prefect.yaml", "prefect.yaml")
        api.call("POST", "work_pools/", name="slackfree", type="process")
        finished("prefect", "--no-prompt", "deploy", "--name", "nightly-sweep")
        (deployment,) = api.find("deployments")
        api.call("PATCH", f"deployments/{deployment['id']}", paused=True)
        parameters = {
            "sources": SOURCES,
            "grid": GRID,
            "fresh_seeds": False,
            "store": "s3://sweeps/one",
            "dask": address,
        }
        flow_run = api.call("POST", f"deployments/{deployment['id']}/create_flow_run", parameters=parameters)
        stack.enter_context(started("prefect", "worker", "start", "--pool", "slackfree", **QUIET))

        def state():
            return api.call("GET", f"flow_runs/{flow_run['id']}")["state"]

        store, expected = slackfree.Store("s3://sweeps/one"), list(Plan(SOURCES, Grid(**GRID)))
        until(lambda: len(store.runs.read(["run_id"])) >= len(expected) / 3 or state()["type"] == "FAILED", 400)
        victim.kill()
        assert len(store.runs.read(["run_id"])) < len(expected), "The sweep was over before the worker died."
        until(lambda: state()["type"] not in ("RUNNING", "PENDING"), 400)
        assert state()["name"] == "Completed", state()["message"]
        stored = store.runs.read().to_pylist()
        assert store.folder.read("report/index.html") and not (home / "prefect.db").exists()
    assert outcomes(stored) == outcomes(to_row(compute(run)[1].result) for run in expected)
