"""Machines that are set up for something else."""

import os
import socket
import sys
from pathlib import Path

import pytest

from slackfree_flows.cli.compiling import COMPILING
from support.processes import finished, started

pytestmark = pytest.mark.slow
BENCH = ("slackfree", "bench", "1tc.8", "--workers", 1, "--steps", 2)


@pytest.fixture
def nowhere():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{held.getsockname()[1]}"


def environment(**more):
    plain = {name: value for name, value in os.environ.items() if name.lower() not in ("no_proxy", "prefect_api_url")}
    return plain | more


def refusal(**more):
    said = finished(*BENCH, status=2, env=environment(PREFECT_HOME=str(Path("home").absolute()), **more)).err
    assert said.removeprefix(f"{COMPILING}\n").count("\n") == 1
    return said


def test_proxies_a_servers_password_and_its_base_path_do_not_stop_our_own_server(nowhere, embedded_url):
    Path(".env").write_text("PREFECT_SERVER_API_AUTH_STRING=crew:made-up\n")
    proxies = {"http_proxy": f"http://{nowhere}", "ALL_PROXY": f"socks5://{nowhere}", "no_proxy": "example.invalid"}
    done = finished(*BENCH, env=environment(**proxies, PREFECT_SERVER_API_BASE_PATH="/prefect/api"))
    assert "1 ok" in done.out and "Traceback" not in done.err


@pytest.mark.parametrize(
    ("fault", "cause"), [("home", "PREFECT_HOME moves that"), ("home/prefect.db", "did not start")]
)
def test_a_home_that_cannot_be_used_costs_only_prefects_history(fault, cause):
    Path(fault).parent.mkdir(exist_ok=True)
    Path(fault).write_text("something else" * 100)
    done = finished(*BENCH, env=environment(PREFECT_HOME=str(Path("home").absolute())))
    assert "1 ok" in done.out and cause in done.err and "keeps no history" in done.err


@pytest.mark.parametrize(
    ("name", "content"),
    [(".env", "COLOUR=blue".encode("utf-16")), (".env", b"NAME=caf\xe9"), ("prefect.toml", b"[api")],
)
def test_a_file_that_prefect_cannot_read_is_named(name, content):
    Path(name).write_bytes(content)
    assert f"{name}: Prefect reads this file" in refusal()


@pytest.mark.parametrize(
    ("name", "content", "origin"),
    [
        ("home/profiles.toml", 'active = "old"\n[profiles.old]\nPREFECT_API_URL = "{}"', "profile 'old'"),
        (".env", "PREFECT_API_URL={}", ".env names"),
    ],
)
def test_a_stale_address_is_traced_to_where_it_stands(name, content, origin, nowhere):
    Path("home").mkdir()
    Path(name).write_text(content.format(f"http://crew:made-up@{nowhere}/api"))
    said = refusal()
    assert origin in said and nowhere in said and "made-up" not in said


def test_a_wrong_setting_is_named():
    assert "PREFECT_API_REQUEST_TIMEOUT" in refusal(PREFECT_API_REQUEST_TIMEOUT="soon")


def test_a_server_with_a_password_names_the_clients_setting():
    hold = "from slackfree_flows.prefect_server import *\nwith prefect_server() as url: print(url, flush=True); input()"
    guarded = environment(PREFECT_SERVER_API_AUTH_STRING="crew:made-up")
    with started(sys.executable, "-c", hold, env=guarded, stdin=-1) as server:
        assert "PREFECT_API_AUTH_STRING" in refusal(PREFECT_API_URL=server.stdout.readline().strip())
