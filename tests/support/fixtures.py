import contextvars
import os
import shutil
import subprocess
import sys
import warnings
from dataclasses import dataclass
from pathlib import Path

import pytest

from slackfree_flows.cli.compiling import COMPILING
from support import processes
from support.braket_stand_in import StandIn

ROOT = Path(__file__).parents[2]
DATA = ROOT.parent / "shared" / "data"
_HOLD_A_SERVER = """
from slackfree_flows.prefect_server import prefect_server
with prefect_server() as url:
    print(url, flush=True)
    input()
"""


def missing(what):
    """CI installs every program, so there a missing one is a failure."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is missing")


@pytest.fixture(scope="session")
def data():
    return DATA if DATA.is_dir() else pytest.skip("the folder of public data, ../shared/data, is missing")


@pytest.fixture
def braket(monkeypatch):
    with StandIn() as stand_in:
        yield stand_in.named_by(monkeypatch)


@pytest.fixture
def ibm(monkeypatch):
    from support.ibm_stand_in import IbmStandIn

    with IbmStandIn() as stand_in:
        yield stand_in.named_by(monkeypatch)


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
    """Prefect's whole server, with its scheduler and UI."""
    with processes.prefect_server(tmp_path_factory.mktemp("server")) as url:
        yield url


@pytest.fixture(scope="session")
def embedded_url(isolated):
    """The light server that commands start for themselves. Later ones find its database already migrated."""
    with processes.started("python", "-c", _HOLD_A_SERVER, stdin=subprocess.PIPE) as holder:
        yield holder.stdout.readline().strip() or pytest.fail(holder.stderr.read())


@pytest.fixture
def api(request):
    """A real Prefect server, which commands use, in this process or started from it."""
    from prefect.context import refresh_global_settings_context

    # A process sends all its events to the first server that it used, so one kind serves every test of a run.
    any_slow = any(test.get_closest_marker("slow") for test in request.session.items)
    url = request.getfixturevalue("prefect_url" if any_slow else "embedded_url")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PREFECT_API_URL", url)
        refresh_global_settings_context()
        yield (api := processes.Api(url))
    refresh_global_settings_context()
    # A device's limits outlive the flow that set them, and the next test has the same server.
    for limit in api.find("v2/concurrency_limits"):
        if limit["name"].startswith(("braket-", "ibm-")):
            api.call("DELETE", f"v2/concurrency_limits/{limit['id']}")


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    def __post_init__(self):
        # Which test compiles a kernel first is a matter of chance.
        self.err = self.err.replace(f"{COMPILING}\n", "")

    def success(self):
        assert (self.status, self.err) == (0, ""), self
        return self.out

    def refusal(self):
        assert (self.status, self.out) == (2, ""), self
        assert self.err.count("\n") == 1 and "Traceback" not in self.err
        return self.err


@pytest.fixture
def cli(monkeypatch, capfd):
    """The command line in this process, which spares seconds of imports. A command that starts a flow needs `api`."""
    from slackfree_flows.cli import main

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["slackfree", *map(str, arguments)])
        capfd.readouterr()
        with warnings.catch_warnings(action="always"), pytest.raises(SystemExit) as stopped:
            contextvars.copy_context().run(main)
        return Outcome(stopped.value.code or 0, *capfd.readouterr())

    return run


@pytest.fixture
def browser():
    """A page that records console errors and requests, and may reach only files and loopback."""
    from playwright.sync_api import sync_playwright

    program = shutil.which("chromium") or shutil.which("chromium-browser") or missing("Chromium")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(
            executable_path=program,
            args=["--host-resolver-rules=MAP * ~NOTFOUND , EXCLUDE 127.0.0.1", "--disable-background-networking",
                  "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-component-update", "--disable-sync"],
        )  # fmt: skip
        page = chromium.new_page()
        page.errors, page.asked = [], []
        page.on("console", lambda message: message.type == "error" and page.errors.append(message.text))
        page.on("pageerror", lambda error: page.errors.append(str(error)))
        page.on("request", lambda request: page.asked.append(request.url))
        yield page
        chromium.close()
