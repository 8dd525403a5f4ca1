"""Starting the product and Prefect as a user would."""

import os
import signal
import socket
import subprocess
import time
from contextlib import contextmanager, suppress

import httpx


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(httpx.TransportError):
            if found := condition():
                return found
        time.sleep(0.1)
    raise AssertionError("The condition never held.")


@contextmanager
def started(*command, **options):
    """A process in a group of its own, which is ended afterwards."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    process = subprocess.Popen(list(map(str, command)), text=True, start_new_session=True, **options)
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def finished(*command, status=0, **options):
    with started(*command, **options) as process:
        process.out, process.err = process.communicate(timeout=400)
    assert process.returncode == status, process.out + process.err
    return process


@contextmanager
def prefect_server(home):
    port = free_port()
    url = f"http://127.0.0.1:{port}/api"
    settings = {
        "PREFECT_HOME": str(home),
        "PREFECT_SERVER_UI_API_URL": url,
        "PREFECT_SERVER_SERVICES_SCHEDULER_RECENT_DEPLOYMENTS_LOOP_SECONDS": "1",
    }
    command = ("prefect", "server", "start", "--host", "127.0.0.1", "--port", port, "--analytics-off")
    with (home / "log").open("w") as log, started(*command, env=os.environ | settings, stdout=log, stderr=log):
        until(lambda: httpx.get(f"{url}/health").is_success)
        yield url


class Api:
    def __init__(self, url):
        self.url = url

    def call(self, method, path, **body):
        def answered():
            # The server says this while its SQLite file is locked, and Prefect's own client then asks again.
            reply = httpx.request(method, f"{self.url}/{path}", json=body or None, timeout=60)
            return reply.status_code != httpx.codes.SERVICE_UNAVAILABLE and reply

        reply = until(answered).raise_for_status()
        return reply.json() if reply.content else None

    def find(self, what, **filters):
        return self.call("POST", f"{what}/filter", limit=200, **filters)

    def last_flow_run(self):
        started_runs = {"start_time": {"is_null_": False}}
        return self.find("flow_runs", sort="START_TIME_DESC", flow_runs=started_runs)[0]

    def parts(self, what, flow_run):
        return self.find(what, flow_runs={"id": {"any_": [flow_run["id"]]}})

    def task_states(self, flow_run, count):
        """Task runs reach the database a moment after the flow ends. Those that store are as many as timing has it."""

        def settled():
            tasks = [each for each in self.parts("task_runs", flow_run) if not each["name"].startswith("store")]
            return len(tasks) == count and all(t["state_type"] in ("COMPLETED", "FAILED") for t in tasks) and tasks

        return {task["name"]: task["state_name"] for task in until(settled, 60)}
