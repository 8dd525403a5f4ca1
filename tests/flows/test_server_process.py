"""A server that is started ahead of need costs nothing if the need never comes."""

import httpx
import pytest

from slackfree_flows import prefect_server
from slackfree_flows.server_process import ServerProcess


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path))
    monkeypatch.delenv("PREFECT_API_URL", raising=False)
    return tmp_path


def test_a_waiting_server_answers_nothing_and_ends_with_its_parent(home):
    server = ServerProcess()
    with pytest.raises(httpx.TimeoutException):
        httpx.get(f"{server.url}/health", timeout=0.3, trust_env=False)
    server.process.stdin.close()
    assert server.process.wait(timeout=60) == 0
    assert not (home / "prefect.db").exists()


def test_a_refusal_stops_the_server_that_had_a_head_start(home):
    with pytest.raises(ZeroDivisionError), prefect_server.head_start():
        (server,) = prefect_server._standing_by
        raise ZeroDivisionError
    assert server.process.poll() is not None


def test_a_named_server_needs_no_other(monkeypatch):
    monkeypatch.setenv("PREFECT_API_URL", "http://127.0.0.1:1/api")
    with prefect_server.head_start():
        assert not prefect_server._standing_by
