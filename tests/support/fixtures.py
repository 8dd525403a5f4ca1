import os
import shutil
import sys
import warnings
from dataclasses import dataclass
from pathlib import Path

import pytest

from support import processes
from support.braket_stand_in import StandIn

ROOT = Path(__file__).parents[2]
DATA = ROOT.parent / "shared" / "data"


def missing(what):
    """CI installs every program, so there a missing one is a failure."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is missing")


@pytest.fixture(scope="session")
def data():
    return DATA if DATA.is_dir() else pytest.skip("the folder of public data, ../shared/data, is missing")


@pytest.fixture
def braket(monkeypatch):
    with StandIn() as stand_in:
        monkeypatch.setenv("AWS_ENDPOINT_URL", stand_in.url)
        yield stand_in


@pytest.fixture
def bucket(monkeypatch):
    """A store's location on a real S3-compatible server."""
    import boto3
    from moto.server import ThreadedMotoServer

    server = ThreadedMotoServer("127.0.0.1", processes.free_port(), verbose=False)
    server.start()
    monkeypatch.setenv("AWS_ENDPOINT_URL_S3", "http://{}:{}".format(*server.get_host_and_port()))
    name = f"results-{os.urandom(4).hex()}"
    boto3.Session().client("s3").create_bucket(Bucket=name)
    yield f"s3://{name}/team"
    server.stop()


@pytest.fixture(scope="session")
def prefect_url(isolated, tmp_path_factory):
    with processes.prefect_server(tmp_path_factory.mktemp("server")) as url:
        yield url


@pytest.fixture
def api(prefect_url, monkeypatch):
    """A real Prefect server, which commands started from the test will use."""
    monkeypatch.setenv("PREFECT_API_URL", prefect_url)
    return processes.Api(prefect_url)


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    def refusal(self):
        assert (self.status, self.out) == (2, ""), self
        assert self.err.count("\n") == 1 and "Traceback" not in self.err
        return self.err


@pytest.fixture
def cli(monkeypatch, capfd):
    """The command line in this process, for commands that start no flow."""
    from slackfree_flows.cli import main

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["slackfree", *map(str, arguments)])
        capfd.readouterr()
        with warnings.catch_warnings(action="always"), pytest.raises(SystemExit) as stopped:
            main()
        return Outcome(stopped.value.code or 0, *capfd.readouterr())

    return run


@pytest.fixture
def browser():
    """A page that records console errors and requests, and may reach only files and loopback."""
    from playwright.sync_api import sync_playwright

    program = shutil.which("chromium") or shutil.which("chromium-browser") or missing("Chromium")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(
            executable_path=program, args=["--host-resolver-rules=MAP * ~NOTFOUND , EXCLUDE 127.0.0.1"]
        )
        page = chromium.new_page()
        page.errors, page.asked = [], []
        page.on("console", lambda message: message.type == "error" and page.errors.append(message.text))
        page.on("pageerror", lambda error: page.errors.append(str(error)))
        page.on("request", lambda request: page.asked.append(request.url))
        yield page
        chromium.close()
