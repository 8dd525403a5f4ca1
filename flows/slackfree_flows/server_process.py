"""The process of our own Prefect server. Prefect's temporary server outlives a killed parent, and prints tracebacks.

Its imports take seconds, so it may be started before it is known to be needed. It opens no database until `serve`.
"""

import json
import os
import socket
import subprocess
import sys
import threading
import time
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from queue import SimpleQueue

from slackfree_flows.gc_tuning import collect_rarely

STOP_SECONDS = 10
GRACE_SECONDS = 2
"""For the requests that are under way when the server is to end."""

_WITHOUT_UI = {
    # Flow and task runs are still recorded. Only the event feed and automations are left out.
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_ENABLED": "false",
    "PREFECT_SERVER_SERVICES_TRIGGERS_ENABLED": "false",
    # The catalogue of block types serves the UI, and a server that has one registers it.
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
    "PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION": "false",
}
# By default each change of a task's state is a transaction of its own.
_IN_BATCHES = {
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_BATCH_SIZE": "200",
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "1",
}


class ServerProcess:
    """With a port, the server also has its UI and its scheduler."""

    def __init__(self, port: int | None = None) -> None:
        with socket.create_server(("127.0.0.1", port or 0)) as listener:
            self.url = f"http://127.0.0.1:{listener.getsockname()[1]}/api"
            environment = dict(os.environ) if port else _IN_BATCHES | os.environ | _WITHOUT_UI
            environment |= {"PREFECT_SERVER_UI_ENABLED": str(bool(port)), "PREFECT_SERVER_UI_API_URL": self.url}
            environment["PREFECT_SERVER_API_BASE_PATH"] = "/api"
            self.process = subprocess.Popen(
                [sys.executable, "-m", __name__, str(listener.fileno()), "full" if port else "ephemeral"],
                env=environment,
                pass_fds=[listener.fileno()],
                start_new_session=True,
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )

    def serve(self, log: Path) -> None:
        """A process that has died is found out by the first request."""
        assert self.process.stdin
        with suppress(BrokenPipeError):
            os.write(self.process.stdin.fileno(), f"{json.dumps(str(log))}\n".encode())

    def stop(self) -> None:
        self.process.terminate()
        try:
            self.process.communicate(timeout=STOP_SECONDS)
        except subprocess.TimeoutExpired:
            self.process.kill()


def _follow_parent(logs: SimpleQueue[str]) -> None:
    """Standard input brings the log's path, and closes when the parent ends, however it ends."""
    with open(0, "rb", buffering=0, closefd=False) as parent:
        if line := parent.readline():
            logs.put(json.loads(line))
            parent.read()
            time.sleep(GRACE_SECONDS)
    os._exit(0)


def _main(descriptor: int, ephemeral: bool) -> None:
    logs: SimpleQueue[str] = SimpleQueue()
    threading.Thread(target=_follow_parent, args=(logs,), daemon=True).start()
    collect_rarely()
    try:
        server = import_module("prefect.server.api.server")
    finally:
        # A failure to import belongs in the log too.
        with Path(logs.get()).open("w") as log:
            os.dup2(log.fileno(), sys.stdout.fileno())
            os.dup2(log.fileno(), sys.stderr.fileno())
    import uvicorn

    app = server.create_app(ephemeral=ephemeral, final=True)
    config = uvicorn.Config(app, log_level="error", timeout_graceful_shutdown=GRACE_SECONDS)
    uvicorn.Server(config).run([socket.socket(fileno=descriptor)])


if __name__ == "__main__":
    _main(int(sys.argv[1]), sys.argv[2] == "ephemeral")
